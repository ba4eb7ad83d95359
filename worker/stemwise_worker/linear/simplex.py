"""Solve one linear program: from a basis if there is one, then by ever safer means until the answer checks."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from stemwise.problem.model import Mask
from stemwise_worker.clock import Clock
from stemwise_worker.linear.vertex import TOLERANCE, Factors, attraction, prices, resting
from stemwise_worker.solvers import glop, highs
from stemwise_worker.solvers.program import AT_LOWER, BASIC, Basis, Outcome, Program, fitted

SMALL = 1500
"""Below this many columns, preparing a solve costs more than it saves."""

_BARRIER_FROM = 5000
_MOST_VIOLATION = 1e-7
_MOST_ATTRACTION = 1e-6
SIFT = [0.5, 0.25]
LOG = None


class Simplex:
    """Solves programs that share one matrix, and keeps the last factorisation between them."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._factors: Factors | None = None

    def solve(self, program: Program, basis: Basis | None = None, *, coupled: bool = False) -> Outcome:
        """`coupled` says that dense rows bind, which makes a cold simplex slow."""
        if (program.lower > program.upper).any():
            return Outcome("infeasible")
        doubted = None
        for outcome in self._attempts(program, basis, coupled):
            if outcome.status == "optimal" and _holds(program, outcome):
                return outcome
            if self._clock.left <= 0:
                usable = outcome.x.size and program.violation(outcome.x) <= _MOST_VIOLATION
                return replace(outcome, status="stopped") if usable else Outcome("stopped")
            if outcome.status == "infeasible_or_unbounded" and program.cost.any():
                feasible = self.solve(replace(program, cost=np.zeros(program.width)))
                outcome = Outcome("unbounded") if feasible.status == "optimal" else feasible
            elif outcome.status == "infeasible_or_unbounded":
                outcome = Outcome("infeasible")
            if outcome.status in ("infeasible", "unbounded"):
                if doubted and doubted.status == outcome.status:  # Two attempts must agree.
                    return outcome
                doubted = outcome
        return doubted or Outcome("failed", detail=outcome.detail)

    def _attempts(self, program: Program, basis: Basis | None, coupled: bool) -> Iterator[Outcome]:
        clock, large = self._clock, program.width >= SMALL
        if basis is not None:
            basis = fitted(basis, program.lower, program.upper)
            yield self._sift(program, basis) if large else glop.solve(program, clock.left, basis=basis)
        rest = fitted(
            np.repeat(np.array([AT_LOWER, BASIC], np.int8), program.matrix.shape[::-1]), program.lower, program.upper
        )
        part = Part(program, rest, program.lower < program.upper if large else None)
        if coupled and part.program.width >= _BARRIER_FROM:
            yield part.whole(highs.solve_linear(part.program, clock.left, barrier=True))
        yield part.whole(glop.solve(part.program, clock.left))
        yield part.whole(highs.solve_linear(part.program, clock.left))
        yield part.whole(highs.solve_linear(part.program, clock.left, presolve=False))
        yield part.whole(highs.solve_linear(part.program, clock.left, barrier=True))

    def _sift(self, program: Program, basis: Basis) -> Outcome:
        """Solve over the basis and the most promising other columns, and add columns until none left out would gain."""
        width, height = program.width, program.matrix.shape[0]
        if self._factors is None or (self._factors.basic != (basis == BASIC)).any():
            self._factors = Factors.of(program, basis)
        if self._factors is None:
            part = Part(program, basis, program.lower < program.upper)
            return part.whole(glop.solve(part.program, self._clock.left, basis=part.basis))
        x, duals = self._factors.point(program, basis), self._factors.duals(program)
        gain = attraction(basis, prices(program, duals))
        feasible, optimal = program.violation(x) <= 10 * TOLERANCE, gain.max() <= TOLERANCE
        if feasible and optimal:
            return Outcome("optimal", x, duals, basis)
        chosen, batch, dual = np.zeros(width, bool), int(SIFT[0] * height) + 200, optimal
        while True:
            waiting = np.flatnonzero((gain[:width] > -np.inf) & ~chosen)
            if waiting.size > 1.5 * batch:
                waiting = waiting[np.argpartition(-gain[waiting], batch)[:batch]]
            chosen[waiting] = True
            part = Part(program, basis, chosen)
            outcome = part.whole(glop.solve(part.program, self._clock.left, basis=part.basis, dual=dual))
            if LOG:
                LOG(part.program.matrix.shape, dual, feasible, outcome.status, outcome.iterations)
            if outcome.status == "optimal" and outcome.basis is not None:
                basis, dual = outcome.basis, False
                chosen |= basis[:width] == BASIC
                gain = attraction(basis, prices(program, outcome.duals))
                if gain[:width][~chosen].max(initial=0.0) <= TOLERANCE:
                    return outcome
                chosen &= (
                    gain[:width]
                    >= np.quantile(gain[:width][chosen & (basis[:width] != BASIC)], SIFT[1], method="lower")
                    if SIFT[1]
                    else True
                )
            elif outcome.status.startswith("infeasible") and (gain[:width][~chosen] > -np.inf).any():
                batch *= 4
            else:
                return outcome


class Part:
    """A program without its open rows, and with only the basic and the `chosen` columns free to move."""

    def __init__(self, program: Program, basis: Basis, chosen: Mask | None) -> None:
        self._whole = chosen is None
        self.program, self.basis = program, basis
        if chosen is None:
            return
        width, basic = program.width, basis == BASIC
        open_rows = basic[width:] & (program.lower[width:] == -np.inf) & (program.upper[width:] == np.inf)
        self._kept = np.concatenate([chosen[:width] | basic[:width], ~open_rows])
        self._columns, self._rows = np.flatnonzero(self._kept[:width]), np.flatnonzero(~open_rows)
        self._basis, self._x = basis, resting(program, basis)[:width]
        self._x[self._columns] = 0.0
        shift = np.concatenate([np.zeros(width), program.matrix @ self._x])
        matrix = program.matrix[self._rows] if open_rows.any() else program.matrix
        lower, upper = (program.lower - shift)[self._kept], (program.upper - shift)[self._kept]
        self.program = Program(matrix[:, self._columns], program.cost[self._columns], lower, upper)
        self.basis = basis[self._kept]

    def whole(self, outcome: Outcome) -> Outcome:
        """An outcome of the part as one of the program that it came from."""
        if self._whole or outcome.status not in ("optimal", "stopped") or outcome.x.size != self._columns.size:
            return outcome
        x, duals, basis = self._x.copy(), np.zeros(self._kept.size - self._x.size), None
        x[self._columns] = outcome.x
        if outcome.duals.size:
            duals[self._rows] = outcome.duals
        if outcome.basis is not None:
            basis = self._basis.copy()
            basis[self._kept] = outcome.basis
        return replace(outcome, x=x, duals=duals, basis=basis)


def _holds(program: Program, outcome: Outcome) -> bool:
    """Whether the point is feasible, and the duals prove it optimal."""
    if outcome.x.size != program.width or outcome.duals.size != program.matrix.shape[0]:
        return False
    values = np.concatenate([outcome.x, program.matrix @ outcome.x])
    worth = prices(program, outcome.duals)
    room = np.where(worth > 0, program.upper - values, values - program.lower)
    slack = np.abs(worth) > _MOST_ATTRACTION * max(1.0, 1e-3 * np.abs(outcome.duals).max(initial=0.0))
    loose = room[slack] > 1e-6 * np.maximum(1.0, np.abs(values[slack]))
    return not loose.any() and program.violation(outcome.x) <= _MOST_VIOLATION
