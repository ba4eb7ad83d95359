"""Solve one linear program: from a basis if there is one, then by ever safer means until the answer checks."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from stemwise_worker.clock import Clock
from stemwise_worker.linear.restricted import Part
from stemwise_worker.linear.sifting import Sifter
from stemwise_worker.linear.vertex import prices
from stemwise_worker.solvers import glop, highs
from stemwise_worker.solvers.program import AT_LOWER, BASIC, Basis, Outcome, Program, fitted

SMALL = 1500
"""Below this many columns, preparing a solve costs more than it saves."""

_BARRIER_FROM = 5000
_WIDE = 3
"""Columns for each row, from which even a cold solve is quicker by sifting."""
_MOST_VIOLATION = 1e-7
_MOST_ATTRACTION = 1e-6


class Simplex:
    """Solves programs that share one matrix. A `hasty` one believes the first solver that says infeasible."""

    def __init__(self, clock: Clock, *, hasty: bool = False) -> None:
        self.clock = clock
        self.hasty = hasty
        self.sifter = Sifter(clock)

    def solve(self, program: Program, basis: Basis | None = None, *, coupled: bool = False) -> Outcome:
        """`coupled` says that dense rows bind, which makes a cold simplex slow."""
        if (program.lower > program.upper).any():
            return Outcome("infeasible")
        doubted = None
        for outcome in self._attempts(program, basis, coupled):
            if outcome.status == "optimal" and _holds(program, outcome):
                return outcome
            if self.clock.left <= 0:
                usable = outcome.x.size and program.violation(outcome.x) <= _MOST_VIOLATION
                return replace(outcome, status="stopped") if usable else Outcome("stopped")
            if outcome.status == "infeasible_or_unbounded" and program.cost.any():
                feasible = self.solve(replace(program, cost=np.zeros(program.width)))
                outcome = Outcome("unbounded") if feasible.status == "optimal" else feasible
            elif outcome.status == "infeasible_or_unbounded":
                outcome = Outcome("infeasible")
            if outcome.status in ("infeasible", "unbounded"):
                if (doubted and doubted.status == outcome.status) or (self.hasty and outcome.status == "infeasible"):
                    return outcome
                doubted = outcome
        return doubted or Outcome("failed", detail=outcome.detail)

    def sifts(self, program: Program) -> bool:
        return program.width >= SMALL

    def _attempts(self, program: Program, basis: Basis | None, coupled: bool) -> Iterator[Outcome]:
        clock, large = self.clock, self.sifts(program)
        if basis is not None:
            yield self.sifter.solve(program, basis) if large else glop.solve(program, clock.left, basis=basis)
        slacks = np.repeat(np.array([AT_LOWER, BASIC], np.int8), program.matrix.shape[::-1])
        part = Part(
            program, fitted(slacks, program.lower, program.upper), program.lower < program.upper if large else None
        )
        height, width = part.program.matrix.shape
        if coupled and width >= _BARRIER_FROM:
            yield part.whole(highs.solve_linear(part.program, clock.left, barrier=True))
        elif large and width >= _WIDE * height and basis is None:
            start = part.whole(glop.solve(replace(part.program, cost=np.zeros(width)), clock.left))
            yield (
                self.sifter.solve(program, start.basis)
                if start.status == "optimal" and start.basis is not None
                else start
            )
        yield part.whole(glop.solve(part.program, clock.left))
        yield part.whole(highs.solve_linear(part.program, clock.left))
        yield part.whole(highs.solve_linear(part.program, clock.left, presolve=False))
        yield part.whole(highs.solve_linear(part.program, clock.left, barrier=True))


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
