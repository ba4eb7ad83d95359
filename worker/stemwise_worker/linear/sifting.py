"""Warm solves of large programs, over the basis and the most promising other columns alone.

Handing GLOP a column costs far more than pricing it here, and each simplex iteration is cheaper without it
too. Columns are added until none that is left out would gain, so the answer is the whole program's.
"""

from dataclasses import dataclass

import numpy as np

from stemwise.problem.model import Vector
from stemwise_worker.clock import Clock
from stemwise_worker.linear.restricted import RestrictedProgram
from stemwise_worker.linear.vertex import Factors, dual_infeasibility, reduced_costs
from stemwise_worker.solvers import glop
from stemwise_worker.solvers.program import BASIC, Basis, LinearProgram, SolverResult, fitted
from stemwise_worker.tolerances import PRICE

_BATCH = 0.5
"""Columns added in a round, for each row. From a quarter to one, the time hardly changes."""
_DROPPED = 0.25
"""The share of the idle columns, the least promising, that a round leaves out again."""
_OWN = 128
"""The last columns are always in: they hold the gains and the extras, without which little is feasible."""
_ROUNDS_THAT_DROP = 20
"""Dropping columns could cycle, so it stops after so many rounds."""


class Paused(Exception):
    """Raised between two rounds if the worker is wanted elsewhere. A later solve can go on from `basis`."""

    def __init__(self, program: LinearProgram, basis: Basis) -> None:
        super().__init__()
        self.program, self.basis = program, basis


@dataclass(frozen=True, eq=False)
class BasicSolution:
    """What a basis gives before any solve. `infeasibility` is the dual infeasibility of each column and row."""

    basis: Basis
    x: Vector
    duals: Vector
    infeasibility: Vector
    feasible: bool

    @property
    def priced_out(self) -> bool:
        return bool(self.infeasibility.max() <= PRICE)


class Sifter:
    """Keeps the last factorisation, which later stages on the same matrix mostly need again."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._factors: Factors | None = None

    def basic_solution(self, program: LinearProgram, basis: Basis) -> BasicSolution | None:
        """None if the basis is singular."""
        basis = fitted(basis, program.lower, program.upper)
        if self._factors is None or (self._factors.basic != (basis == BASIC)).any():
            self._factors = Factors.of(program, basis)
        if self._factors is None:
            return None
        x, duals = self._factors.point(program, basis), self._factors.duals(program)
        return BasicSolution(
            basis, x, duals, dual_infeasibility(basis, reduced_costs(program, duals)), program.violation(x) <= PRICE
        )

    def solve(self, program: LinearProgram, basis: Basis) -> SolverResult:
        height, width = program.matrix.shape
        if start := self.basic_solution(program, basis):
            if start.feasible and start.priced_out:
                return SolverResult("optimal", start.x, start.duals, start.basis)
            basis, infeasibility, dual = start.basis, start.infeasibility[:width], start.priced_out
        else:  # GLOP mends the basis, and the first round's duals then point the way.
            basis, dual = fitted(basis, program.lower, program.upper), False
            infeasibility = dual_infeasibility(basis, reduced_costs(program, np.zeros(height)))[:width]
        own = np.arange(width) >= width - _OWN
        chosen, batch, rounds = own.copy(), int(_BATCH * height) + 200, 0
        while True:
            if self._clock.wanted_elsewhere():
                raise Paused(program, basis)
            waiting = np.flatnonzero((infeasibility > -np.inf) & ~chosen)
            if waiting.size > 1.5 * batch:
                waiting = waiting[np.argpartition(-infeasibility[waiting], batch)[:batch]]
            chosen[waiting] = True
            restricted = RestrictedProgram(program, basis, chosen)
            outcome = restricted.whole(
                glop.solve(restricted.program, self._clock.left, basis=restricted.basis, dual=dual)
            )
            if outcome.status.startswith("infeasible") and (infeasibility[~chosen] > -np.inf).any():
                batch *= 4
                continue
            if outcome.status != "optimal" or outcome.basis is None:
                return outcome
            basis, dual, rounds = outcome.basis, False, rounds + 1
            infeasibility = dual_infeasibility(basis, reduced_costs(program, outcome.duals))[:width]
            chosen |= basis[:width] == BASIC
            if infeasibility[~chosen].max(initial=0.0) <= PRICE:
                return outcome
            if rounds < _ROUNDS_THAT_DROP and (idle := infeasibility[chosen & (infeasibility > -np.inf)]).size:
                chosen &= (infeasibility >= np.quantile(idle, _DROPPED, method="lower")) | own
