"""Climb from many starts, and carry the best points from stage to stage."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from stemwise.problem.model import Vector
from stemwise_worker.clock import Clock
from stemwise_worker.nonlinear.stage import FAR, Point, Stage
from stemwise_worker.tolerances import AT_POLE, DISTINCT, HARMLESS_MOVE, LOCAL_HOLD, LOCAL_TIE, OFF_BOUND

_STARTS, _STARTS_IF_RUGGED, _STARTS_IF_LARGE = 6, 24, 2
_LARGE = 2000
"""Variables and constraints together."""

_MOST_TIES = 4
_OVERFLOW = 1e100


class Unbounded(Exception):
    """A stage's value rose without limit from `start` to `point`."""

    def __init__(self, stage: Stage, start: Point, point: Point) -> None:
        self.stage, self.start, self.point = stage, start, point


class Search:
    """`tried` holds where each climb of the first stage ended, feasible or not."""

    def __init__(self, clock: Clock, *, scattered: bool) -> None:
        self._clock, self._scattered = clock, scattered
        self.tried: list[Point] = []
        self.out_of_time = False

    def first(self, stage: Stage, known: Sequence[Vector]) -> list[Point]:
        """The best points, which tie; none if no start led to a feasible one. `known` are plans to start from."""
        starts = [stage.at(stage.nlp.nudged(x)) for x in known]
        self.tried = self._climbs(stage, iter(starts))
        if self._scattered or not _settled(stage, self.tried):
            self.tried += self._explore(stage, self.tried)
        if not _settled(stage, self.tried):
            self.tried += self._climbs(stage, islice(chain(starts, _starts(stage)), 3), loose=True)
        return _best(stage, self.tried) or _best(stage, [stage.at(x) for x in known])

    def later(self, stage: Stage, held: Sequence[Point]) -> list[Point]:
        """`held` are the best points of the stage before. They stand unless a climb gains more than its slack gave."""
        found = self._climbs(stage, (stage.at(stage.nlp.nudged(point.x)) for point in held))
        if not _settled(stage, found):
            found += self._climbs(stage, iter(held), loose=True)
        best_held = _best(stage, held) or list(held)
        if self._scattered and (len(held) > 1 or any(_beats(stage, point, best_held[0]) for point in found)):
            found += self._explore(stage, found, few=True)  # There is room to move, so there may be other optima.
        return _best(stage, [point for point in found if _beats(stage, point, best_held[0])]) or best_held

    def _explore(self, stage: Stage, seen: list[Point], *, few: bool = False) -> list[Point]:
        """A few starts, and many more if they disagree or find nothing."""
        starts, nlp = _starts(stage), stage.nlp
        if len(nlp.model.variables) + nlp.height > _LARGE:
            return self._climbs(stage, islice(starts, _STARTS_IF_LARGE))
        count = _STARTS // 2 if few else _STARTS
        found = self._climbs(stage, islice(starts, count))
        optima = [point for point in (*seen, *found) if stage.allows(point)]
        values = [stage.value(point) for point in optima]
        if max(values) - min(values) > DISTINCT * stage.unit(optima[0]) if optima else not few:
            found += self._climbs(stage, islice(starts, _STARTS_IF_RUGGED - count))
        return found

    def _climbs(self, stage: Stage, starts: Iterator[Point], *, loose: bool = False) -> list[Point]:
        found = []
        for start in starts:
            if self._clock.left <= 0:
                self.out_of_time = True
                break
            point = stage.climb(start, self._clock, loose=loose)
            self.out_of_time |= point.status == "stopped"
            if point.status != "converged" and stage.allows(point) and _endless(stage, start, point):
                raise Unbounded(stage, start, point)
            if stage.allows(point):
                self._clock.note_plan()
            found.append(point)
        return found


def tidied(stage: Stage, point: Point) -> Point:
    """The point with each variable that an interior-point method left just off its bound put on it, if that is free."""
    x = _on_bounds(stage, point, OFF_BOUND)
    moved = stage.at(x, point.terms[point.scales.gains.size :])
    harmless = (point.terms - moved.terms <= HARMLESS_MOVE * stage.term_units(point.scales)).all()
    inside = np.isfinite(moved.terms).all() and (stage.broken(moved) <= stage.broken(point) + 10 * LOCAL_HOLD).all()
    usable = harmless and inside and stage.nlp.trees.survey(x[:, None]).inside.all()
    return replace(point, x=x, terms=moved.terms, rows=moved.rows) if usable else point


def _on_bounds(stage: Stage, point: Point, share: float) -> Vector:
    model, near = stage.nlp.model, share * point.scales.size
    return np.where(
        point.x - model.lower <= near, model.lower, np.where(model.upper - point.x <= near, model.upper, point.x)
    )


def _endless(stage: Stage, start: Point, point: Point) -> bool:
    """Whether the value ran off with the variables, or toward a pole on a bound, as log x does at 0."""
    rise, farthest = stage.value(point) - stage.value(start), stage.nlp.farthest(point.x)
    if (point.status == "diverged" and farthest > FAR) or (rise > _OVERFLOW and farthest > 0):
        return rise > 0
    gains = stage.nlp.values(_on_bounds(stage, point, AT_POLE))[stage.nlp.height :]
    return bool(np.isposinf(stage.cost[: gains.size] * gains).any())


def _starts(stage: Stage) -> Iterator[Point]:
    """The scattered points: in turn the next of them, and the most promising that is left."""
    nlp = stage.nlp
    values = nlp.functions.values(nlp.points)
    terms, middle = stage.with_extras(values[nlp.height :]), stage.at(nlp.points[:, 0])
    broken = stage.excess(values[: nlp.height], terms, middle.scales).sum(axis=0)
    promising = np.argsort(10 * broken - stage.cost @ terms / stage.unit(middle), kind="stable")
    for index in dict.fromkeys(chain.from_iterable(enumerate(promising.tolist()))):
        yield stage.at(nlp.points[:, index])


def _settled(stage: Stage, points: Sequence[Point]) -> list[Point]:
    return [point for point in points if point.status == "converged" and stage.allows(point)]


def _best(stage: Stage, points: Sequence[Point]) -> list[Point]:
    """The feasible points that tie for the best value, one for each set of gains, converged ones first."""
    allowed = [point for point in points if stage.allows(point)]
    if not allowed:
        return []
    top = max(allowed, key=stage.value)
    ties = [point for point in allowed if stage.value(point) >= stage.value(top) - LOCAL_TIE * stage.unit(top)]
    ties = [point for point in ties if point.status == "converged"] or ties
    distinct: list[Point] = []
    for point in sorted(ties, key=stage.value, reverse=True):
        apart = DISTINCT * stage.term_units(point.scales)
        if all((np.abs(point.terms - other.terms) > apart).any() for other in distinct):
            distinct.append(point)
    return distinct[:_MOST_TIES]


def _beats(stage: Stage, point: Point, held: Point) -> bool:
    """Beside a smooth optimum, a slack of s buys about sqrt(s) of another objective. The duals show how much."""
    given_up = np.maximum(stage.lower - stage.block @ point.terms, stage.slack(point.scales))
    bought = (
        np.abs(point.duals) @ (stage.soft * given_up) if point.status == "converged" else DISTINCT * stage.unit(held)
    )
    return stage.allows(point) and stage.value(point) - stage.value(held) > 5 * float(bought) + LOCAL_TIE * stage.unit(
        held
    )
