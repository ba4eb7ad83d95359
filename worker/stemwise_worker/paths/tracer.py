"""The exact corners of the path that an optimum follows as the limits of its subproblem move along a line.

A basis found at one position t gives a straight piece of the path, which holds until a basic variable meets a bound.
The stages' values are lexicographically concave in t, so a feasible piece that is optimal at an inner point is optimal
from end to end. Each solve therefore goes into the widest stretch that no piece covers yet. Unlike pivoting from piece
to piece, this cannot cycle, and what it has found when a limit stops it is spread over the whole path.
"""

from bisect import insort
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from stemwise.problem.model import Vector
from stemwise.subproblem.trace import Trace
from stemwise_worker.clock import Clock
from stemwise_worker.linear.layout import Layout
from stemwise_worker.linear.solve import LinearResult, optimise
from stemwise_worker.linear.vertex import Factors
from stemwise_worker.solvers.program import BASIC
from stemwise_worker.tolerances import NARROW_STRETCH, STILL_GAIN

Cut = Literal["solves", "time", "accuracy"]

_OFF_CENTRE = 0.4871  # A tidy model has its corners at tidy positions, and a solve at a corner tells no slope.
_GROWTH = 7.31
_FARTHEST = 1e9


@dataclass(frozen=True, eq=False)
class Corner:
    """`values` are the gains, then the extras. `joined` says that the path runs straight from here to the next one."""

    position: float
    values: Vector
    joined: bool = False


@dataclass(frozen=True, eq=False)
class Traced:
    """`settled` says that the gains never change after the last corner. `cut` names the limit that left gaps."""

    corners: list[Corner]
    settled: bool
    cut: Cut | None
    solves: int
    basis: bytes | None


class Tracer:
    def __init__(self, layout: Layout, trace: Trace, clock: Clock, basis: bytes | None = None) -> None:
        self._layout, self._trace, self._clock = layout, trace, clock
        self.reason = ""
        self._length = np.inf if trace.length is None else trace.length
        self._corners: list[Corner] = []
        self._bases = {} if basis is None else {0.0: basis}
        self._scale = np.array(trace.scale)
        self._settled, self._solves = False, 0
        self._cut: Cut | None = None

    def run(self) -> Traced:
        """There are no corners if the first solve fails."""
        if self._probe(0.0):
            self._reach_end()
            self._close_gaps()
        basis = self._nearest_basis(np.inf)
        return Traced(self._turning_points(), self._settled, self._cut, self._solves, basis)

    def _reach_end(self) -> None:
        while not self._settled and (last := self._corners[-1].position) < self._length:
            if last >= _FARTHEST:
                self._cut = "accuracy"
            if self._cut or not self._probe(min(max(_GROWTH * last, last + 1 / _OFF_CENTRE), self._length)):
                return

    def _close_gaps(self) -> None:
        while gaps := [pair for pair in pairwise(self._corners) if not pair[0].joined and _apart(*pair)]:
            left, right = max(gaps, key=lambda pair: self._width(*pair))
            if not self._probe(left.position + _OFF_CENTRE * (right.position - left.position), (left, right)):
                return

    def _probe(self, position: float, gap: tuple[Corner, Corner] | None = None) -> bool:
        """Add what a solve at this position shows. False if a limit is met instead."""
        if self._solves >= self._trace.most_solves or self._clock.left <= 0:
            self._cut = "solves" if self._clock.left > 0 else "time"
            return False
        self._solves += 1
        answer = optimise(self._layout, self._trace.at(position), self._clock, basis=self._nearest_basis(position))
        if answer.optimum.status != "optimal":
            self.reason = answer.optimum.detail
            self._cut = "accuracy" if self._clock.left > 0.05 * self._clock.seconds else "time"
            return False
        if basis := answer.basis:
            self._bases[position] = basis
        here = Corner(position, np.append(self._layout.gains(answer.plan), answer.formulation.extras(answer.optimum.x)))
        if gap and self._in_line(gap[0], here, gap[1], extras=True):  # Concave, and on its chord.
            self._corners[self._corners.index(gap[0])] = Corner(gap[0].position, gap[0].values, joined=True)
        else:
            low, high = (gap[0].position, gap[1].position) if gap else (self._reached, self._length)
            for corner in self._piece(answer, here, low, high):
                insort(self._corners, corner, key=lambda corner: corner.position)
        return True

    def _piece(self, answer: LinearResult, here: Corner, low: float, high: float) -> list[Corner]:
        """The ends of the piece through `here`, within `low` and `high`; or the point alone."""
        slope = _slope(answer, self._trace)
        if slope is None:
            return [here]
        rates, back, ahead = slope
        if min(back, ahead) <= NARROW_STRETCH * max(1.0, here.position):
            return [here]
        first, last = max(here.position - back, low), min(here.position + ahead, high)
        if ahead == np.inf and (np.abs(rates[: self._scale.size]) <= NARROW_STRETCH * self._scale).all():
            self._settled = True
        if last == np.inf:
            last = here.position
        return [
            Corner(end, here.values + (end - here.position) * rates, joined)
            for end, joined in ((first, True), (last, False))
        ]

    def _turning_points(self) -> list[Corner]:
        """Many changes of basis leave the gains on their course."""
        kept: list[Corner] = []
        for corner in self._corners:
            if kept and not _apart(kept[-1], corner):
                corner = Corner(kept[-1].position, kept.pop().values, corner.joined)
            elif len(kept) > 1 and kept[-2].joined and kept[-1].joined and self._in_line(*kept[-2:], corner):
                kept.pop()
            kept.append(corner)
        while self._settled and len(kept) > 1 and self._change(*kept[-2:]) <= NARROW_STRETCH:
            kept.pop()
        return kept

    def _in_line(self, *corners: Corner, extras: bool = False) -> bool:
        left, middle, right = corners
        share = (middle.position - left.position) / (right.position - left.position)
        off = np.abs(left.values + share * (right.values - left.values) - middle.values)
        off -= 8 * np.spacing(np.abs(middle.values))
        count = self._scale.size
        within = NARROW_STRETCH * np.append(self._scale, np.maximum(np.abs(middle.values[count:]), 1.0))
        return bool((off <= within)[: None if extras else count].all())

    def _change(self, left: Corner, right: Corner) -> float:
        return float((np.abs(right.values - left.values)[: self._scale.size] / self._scale).max())

    def _width(self, left: Corner, right: Corner) -> tuple[float, float]:
        return self._change(left, right), right.position - left.position

    @property
    def _reached(self) -> float:
        return self._corners[-1].position if self._corners else 0.0

    def _nearest_basis(self, position: float) -> bytes | None:
        position = min(position, self._reached) if position == np.inf else position
        return self._bases[min(self._bases, key=lambda other: abs(other - position))] if self._bases else None


def _apart(left: Corner, right: Corner) -> bool:
    return right.position - left.position > NARROW_STRETCH * max(1.0, right.position)


def _slope(answer: LinearResult, trace: Trace) -> tuple[Vector, float, float] | None:
    """How the gains and extras change with the position, and how far back and ahead the basis stays feasible."""
    formulation, basis, x = answer.formulation, answer.optimum.basis, answer.optimum.x
    program, layout = formulation.program, formulation.layout
    if basis is None or (factors := Factors.of(program, basis)) is None:
        return None
    width, basic = program.width, basis == BASIC
    values = np.concatenate([x, program.matrix @ x])
    limits = np.zeros(basis.size)  # How fast the limits of each column and row move.
    limits[basis.size - len(trace.optimise.rows) :] = formulation.row_scale * (trace.row_rates or 0.0)
    for index, rate in trace.floor_rates.items():
        limits[formulation.variables + index] = rate / layout.unit[index]

    moves = np.where(basic[:width], 0.0, limits[:width])
    moves[basic[:width]] = factors.lu.solve((limits[width:] - program.matrix @ moves)[~basic[width:]], "T")
    drift = (np.concatenate([moves, program.matrix @ moves]) - limits)[basic]
    moving = np.abs(drift) > STILL_GAIN * max(np.abs(limits).max(), np.abs(moves).max())
    drift = drift[moving]
    above, below = (np.maximum(room[basic][moving], 0.0) for room in (program.upper - values, values - program.lower))
    back, ahead = (
        float((np.where(side * drift > 0, above, below) / np.abs(drift)).min(initial=np.inf)) for side in (-1, 1)
    )
    gains = layout.unit * (layout.gain_rows @ moves[: formulation.variables])
    return np.append(gains, formulation.extras(moves)), back, ahead
