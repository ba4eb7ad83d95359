"""An evenly spread sample of efficient points, for any model.

An *aim* is a point among the objectives' values. It is projected onto the front along the ranges, and made efficient.
The first aims cover the front coarsely; each later one is the middle of the largest gap that is left.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from stemwise.payoff.frame import Frame
from stemwise.problem.model import Vector
from stemwise.problem.summary import Problem
from stemwise.problem.tolerances import SAME_POINT
from stemwise.runs.front.spread import farthest_first, middles
from stemwise.runs.front.state import FrontState
from stemwise.subproblem import Form, Optimise, Result, Subproblem
from stemwise.subproblem.fronts import FrontProbe
from stemwise.subproblem.scalarise import projection

_FEWEST_JOBS, _MOST_JOBS = 8, 128
_PROBES_FOR_A_POINT = 4
_FEWEST_MISSES = 32


def begin(problem: Problem, state: FrontState, ends: Sequence[Result]) -> None:
    state.add(problem, ends)
    state.sound = state.found == 1 and all(end.status == "optimal" for end in ends)


def absorb(problem: Problem, state: FrontState, results: Sequence[Result]) -> None:
    new = any(at is not None for at in state.add(problem, results, SAME_POINT * state.frame(problem).range))
    state.probes, state.rounds = state.probes + len(results), state.rounds + 1
    state.misses = 0 if new else state.misses + len(results)


def jobs(problem: Problem, state: FrontState) -> list[Subproblem]:
    frame, curve = state.frame(problem), len(problem.objectives) == 2
    wanted = (state.limit if curve else state.enough) - state.found
    if state.found == 1 or wanted <= 0 or state.probes >= _PROBES_FOR_A_POINT * state.enough:
        return []
    if state.misses >= max(_FEWEST_MISSES, state.limit):
        return []
    count = min(max(_FEWEST_JOBS, state.probes // 3), _MOST_JOBS)
    if not curve and state.rounds < 2:
        return _survey(frame, min(state.limit // 4, _MOST_JOBS)) if state.rounds else _outskirts(frame)
    if curve and state.probes < state.limit - 2:
        aims = _along_the_chord(state)[state.probes :][:count]
    else:
        aims = _in_the_gaps(state, frame, min(count, max(wanted, _FEWEST_JOBS // 2)))
    state.aims += aims.tolist()
    return list(_warmed(state, frame, aims))


def left(state: FrontState) -> int:
    return 0 if state.found == 1 else state.limit


def _along_the_chord(state: FrontState) -> Vector:
    """Equal steps between the two ends, in an order that is evenly spread wherever it stops."""
    shares = np.linspace(0, 1, state.limit)
    halving = sorted(range(1, state.limit - 1), key=lambda step: -(step & -step))
    one, other = state.gains([0, 1])
    return one + shares[halving, None] * (other - one)


def _outskirts(frame: Frame) -> list[Subproblem]:
    """With three objectives or more the front reaches past its ends, most of all where one objective is neglected."""
    size, stages = frame.scale.size, []
    for at in range(size):
        stages += [[Form(gains={at: 1.0}), Form(gains={(at + turn) % size: 1.0})] for turn in (1, -1)]
        stages.append([Form(gains={other: weight for other, weight in enumerate(frame.efficiency) if other != at})])
    return [_probe(Optimise(stages=forms, efficiency=frame.efficiency)) for forms in stages]


def _survey(frame: Frame, count: int) -> list[Subproblem]:
    """Aims all over the box of the points so far, and a little outside it. Those that miss land on the front's rim."""
    size = frame.scale.size
    shares = np.vstack([np.ones(size), np.random.default_rng(0).uniform(-0.1, 1.0, (20 * count, size))])
    chosen = farthest_first(_flattened(shares), 1 + count, [0])
    return [_projected(frame, frame.nadir + shares[at] * frame.scale, f"survey {at}") for at in chosen]


def _in_the_gaps(state: FrontState, frame: Frame, count: int) -> Vector:
    """An aim that led to no new point still fills its gap, so that the search moves on."""
    taken = (np.vstack([state.gains(), *state.aims]) - frame.nadir) / frame.scale
    return frame.nadir + middles(_flattened(taken), count, SAME_POINT) * frame.scale


def _flattened(shares: Vector) -> Vector:
    """Aims that differ only along the ranges have the same projection."""
    return shares - shares.mean(axis=1, keepdims=True) + 1 / shares.shape[1]


def _warmed(state: FrontState, frame: Frame, aims: Vector) -> Iterator[FrontProbe]:
    """Each solve starts where the nearest point's ended. No two store under one name, so their order cannot matter."""
    kept_finds, points = state.kept_finds, _flattened(state.gains() / frame.scale)
    for number, (aim, flat) in enumerate(zip(aims, _flattened(aims / frame.scale), strict=True), state.probes):
        nearest = state.finds[kept_finds[np.square(points - flat).sum(axis=1).argmin()]]
        yield _projected(frame, aim, f"probe {number}", *filter(None, [nearest.basis]))


def _projected(frame: Frame, aim: Vector, *warm: str) -> FrontProbe:
    return _probe(projection(aim, frame.scale, efficiency=frame.efficiency, warm=list(warm)))


def _probe(solve: Optimise) -> FrontProbe:
    return FrontProbe(optimise=solve.model_copy(update={"keep_plan": True, "may_fail": True}))
