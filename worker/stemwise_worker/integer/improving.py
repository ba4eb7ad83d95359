"""Improve a plan in short steps: by a dive, by flips, and by fixing most of its integers to solve a small MIP."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stemwise.problem.model import Mask, Vector
from stemwise_worker.clock import Clock
from stemwise_worker.integer.diving import Diver
from stemwise_worker.integer.flipping import Flipper
from stemwise_worker.integer.incumbents import Incumbents
from stemwise_worker.integer.neighbourhoods import Neighbourhoods
from stemwise_worker.linear.vertex import reduced_costs
from stemwise_worker.solvers import highspy
from stemwise_worker.solvers.program import LinearProgram
from stemwise_worker.tolerances import FEASIBLE, HOLD, TIE_WEIGHT

_SUB_MIP_SECONDS = 0.3
_SMALL_COEFFICIENTS = 15_000
"""A mixed program with fewer gets half of that time: its LPs are quick, and many short tries gain more."""
_PATIENT_SHARE = 0.03
"""A search that has been long without a new plan gives each sub-MIP this share of that time."""
_LP_SECONDS = 1.0
_FIRST_SIZE, _LEAST_SIZE = 40, 3
_GROWTH = 1.3
_OTHER_PLANS = 6
_DIVE_NOISE, _DIVE_SHARE = 0.3, 0.5
"""How far a further dive strays from the first, and its share of the time once there is a plan."""
_FLIPS, _FLIP_SECONDS = "flips", 0.15
_MOSTLY_INTEGER = 0.8
"""Of the variables. With more, too little is left to the LP for a single flip to be feasible."""
_EXPLORED = 0.1
"""Of the time, shared equally among the kinds whatever they gain. A neighbourhood needs tries to find its size."""
_BONUS = 0.02
"""Of what all kinds have lately gained."""
_FADED = 0.1
"""Flips run alone until a round of them gains less than this share of what was lately gained."""
_MEMORY = 0.7
"""What is left of a kind's record after each further try of it."""


def guide(costs: Sequence[Vector]) -> Vector:
    """A stage's cost with a little of the next, which tells plans apart on the wide plateaus of a minimax."""
    return costs[0] + TIE_WEIGHT * costs[1] if len(costs) > 1 else costs[0]


@dataclass
class _Record:
    """Of one kind of step: what it has lately gained in what time, and all its time."""

    gain: float = 0.0
    seconds: float = 0.02
    total: float = 0.0


class Improver:
    """`best` is the best point of the program so far, and always a plan. `bound` is the relaxation's.

    `flips` says whether they suit the model.
    """

    def __init__(self, program: LinearProgram, cost: Vector, incumbents: Incumbents) -> None:
        self._program, self._guided, self._incumbents = program, replace(program, cost=cost), incumbents
        self.best: Vector | None = None
        self.bound = np.inf
        self._rng, self._records = np.random.default_rng(), dict[str, _Record]()
        self._seen: Vector | None = None
        self._settled: Vector | None = None
        self._flipped: Vector | None = None
        self.flips, self._lately = incumbents.formulation.layout.model.integer.mean() < _MOSTLY_INTEGER, 0.0
        self._seconds = _SUB_MIP_SECONDS / (2 if self.flips and program.matrix.nnz < _SMALL_COEFFICIENTS else 1)
        self._only_flips = self.flips
        self._improved = time.monotonic()
        self._relaxing, self._sub_mips, self._dives = 0.0, 0.0, 0

    def begin(self, hint: Vector | None, clock: Clock) -> None:
        if hint is not None:
            self._keep(hint)
        self.look_in_archive()
        while guesses := self._incumbents.archive.guesses:
            self._settle(self._incumbents.columns(guesses.pop()), clock)

    def beaten_by(self, x: Vector) -> bool:
        if self.best is None:
            return True
        lead, margin = x - self.best, HOLD * max(1.0, float(np.abs(self._program.cost) @ np.abs(x)))
        gain = float(self._program.cost @ lead)
        return gain > margin or (gain >= -margin and float(self._guided.cost @ lead) > margin)

    def look_in_archive(self) -> None:
        if (known := self._incumbents.best()) is not None and known is not self._seen:
            self._seen = known
            self._keep(known)

    def take(self, x: Vector, clock: Clock) -> bool:
        """A solver's point, as it is if that is a plan, and else with the rest solved again. True if it is better."""
        if not self.beaten_by(x):
            return False
        return self._keep(plan) if (plan := self._incumbents.add(x)) is not None else self._settle(x, clock)

    def step(self, clock: Clock, go_on: Callable[[], bool]) -> bool:
        """The next short piece of work. True if it found a better plan."""
        hoods, started = self._neighbourhoods, time.monotonic()
        if self.best is not None and self.best is not self._settled:
            better = self._settle(self.best, clock)
            self._settled = self.best
            return better
        if (
            hoods.relaxed is None
            and self._relaxing < np.inf
            and (self.best is None or self._relaxing <= self._sub_mips)
        ):
            self._relax(min(_SUB_MIP_SECONDS, clock.left))
            self._relaxing += time.monotonic() - started
            return False
        if hoods.relaxed is not None and (not self._dives or self.best is None):
            self._dives += 1
            return self._dive(clock, go_on, _DIVE_NOISE * (self._dives > 1))
        if self.best is None or not hoods.whole.size:
            time.sleep(0.02)
            return False
        return self._try(self._next_kind(), self.best, clock, go_on)

    def _next_kind(self) -> str:
        """By its rate of gain, with a bonus that keeps every kind in play. Flips come first."""
        hoods = self._neighbourhoods
        kinds = [*hoods.kinds, *([_FLIPS] if self.flips and self.best is not self._flipped else [])]
        if _FLIPS in kinds and self._only_flips:
            kinds = [_FLIPS]
        records = [self._records.setdefault(kind, _Record()) for kind in kinds]
        if min(each.total for each in records) * len(records) < _EXPLORED * self._sub_mips:
            return kinds[np.argmin([each.total for each in records])]
        bonus = _BONUS * self._lately or 1.0
        return kinds[np.argmax([(each.gain + bonus) * self._rng.exponential() / each.seconds for each in records])]

    def _try(self, kind: str, start: Vector, clock: Clock, go_on: Callable[[], bool]) -> bool:
        hoods, record, started = self._neighbourhoods, self._records[kind], time.monotonic()
        if kind == _FLIPS:
            end = started + max(_FLIP_SECONDS, _PATIENT_SHARE * clock.spent)
            point = self._flipper.improve(start, clock, lambda: go_on() and time.monotonic() < end)
            better = point is not None and self.take(point, clock)
            self._settled, self._flipped = self.best, self.best if time.monotonic() < end else None
        else:
            sizes = self._incumbents.sizes
            size = min(sizes.get(kind) or min(_FIRST_SIZE, hoods.whole.size / 3), hoods.whole.size)
            free = hoods.kinds[kind](start)[: max(round(size), _LEAST_SIZE)]
            better, solved = self._search(start, hoods.around(start, free), clock, go_on)
            easy = time.monotonic() - started < self._seconds / 10
            if go_on():
                sizes[kind] = max(size * _GROWTH ** (1 + easy if solved else -1), _LEAST_SIZE)
        assert self.best is not None
        gain, spent = max(float(self._guided.cost @ (self.best - start)), 0.0), time.monotonic() - started
        record.gain, record.seconds = _MEMORY * record.gain + gain, _MEMORY * record.seconds + spent
        record.total += spent
        self._only_flips &= gain > _FADED * self._lately
        self._lately, self._sub_mips = _MEMORY * self._lately + gain, self._sub_mips + spent
        return better

    @cached_property
    def _neighbourhoods(self) -> Neighbourhoods:
        hoods = Neighbourhoods(self._program, self._incumbents.formulation.constraints, self._rng)
        hoods.others = self._incumbents.others(_OTHER_PLANS)
        return hoods

    @cached_property
    def _diver(self) -> Diver:
        return Diver(self._program, self._rng)

    @cached_property
    def _flipper(self) -> Flipper:
        return Flipper(self._guided, self._neighbourhoods, self._rng)

    def _relax(self, seconds: float) -> None:
        outcome = self._diver.relax(seconds)
        if outcome.status == "optimal":
            self.bound = float(self._program.cost @ outcome.x)
            self._neighbourhoods.relaxed = outcome.x
            self._neighbourhoods.reduced = reduced_costs(self._program, outcome.duals)[: outcome.x.size]
        elif outcome.status != "stopped":
            self._relaxing = np.inf

    def _dive(self, clock: Clock, go_on: Callable[[], bool], noise: float) -> bool:
        part = clock.part(_DIVE_SHARE)
        point = self._diver.dive(lambda: part.left if go_on() else 0.0, noise)
        return point is not None and self.take(point, clock)

    def _search(self, x: Vector, free: Mask, clock: Clock, go_on: Callable[[], bool]) -> tuple[bool, bool]:
        """Whether the sub-MIP with these columns free gave a better plan, and whether it was solved."""
        seconds = max(self._seconds, _PATIENT_SHARE * (time.monotonic() - self._improved))
        part, hint = _restricted(self._guided, x, free), x[free] if x is self.best else None
        outcome = highspy.sub_mip(part, min(seconds, clock.left), hint, go_on)
        return outcome.x.size > 0 and self.take(self._joined(x, free, outcome.x), clock), outcome.status != "stopped"

    def _settle(self, x: Vector, clock: Clock) -> bool:
        """Keep these integers, and solve for the rest."""
        assert self._program.integer is not None
        free, width = ~self._program.integer, self._program.width
        x = np.where(free, x, np.clip(np.rint(x), self._program.lower[:width], self._program.upper[:width]))
        part = replace(_restricted(self._guided, x, free), integer=None)
        outcome = highspy.LiveProgram(part).solve(min(clock.left, max(_LP_SECONDS, clock.spent)))
        if outcome.status != "optimal" or not self.beaten_by(point := self._joined(x, free, outcome.x)):
            return False
        better = (plan := self._incumbents.add(point)) is not None and self._keep(plan)
        self._settled = self.best if better else self._settled
        return better

    def _joined(self, x: Vector, free: Mask, values: Vector) -> Vector:
        point = x.copy()
        point[free] = values
        return point

    def _keep(self, x: Vector) -> bool:
        if not self.beaten_by(x) or self._program.violation(x) > FEASIBLE:
            return False
        self.best, self._improved = x, time.monotonic()
        return True


def _restricted(program: LinearProgram, x: Vector, free: Mask) -> LinearProgram:
    """The program over the free columns, with the others at `x`. Rows that this leaves empty go, if they hold."""
    assert program.integer is not None
    width, matrix = program.width, program.matrix[:, free]
    shift = program.matrix @ np.where(free, 0.0, np.where(program.integer, np.rint(x), x))
    lower, upper = program.lower[width:] - shift, program.upper[width:] - shift
    rows = (np.diff(matrix.indptr) > 0) | (np.maximum(lower, -upper) > FEASIBLE)
    rows &= np.isfinite(lower) | np.isfinite(upper)
    lower, upper = (
        np.append(program.lower[:width][free], lower[rows]),
        np.append(program.upper[:width][free], upper[rows]),
    )
    return LinearProgram(matrix[rows], program.cost[free], lower, upper, program.integer[free])
