"""A restricted program: the columns and rows that a solver needs to see."""

from dataclasses import replace

import numpy as np

from stemwise.problem.model import Mask
from stemwise_worker.linear.vertex import nonbasic_values
from stemwise_worker.solvers.program import BASIC, Basis, LinearProgram, SolverResult


class RestrictedProgram:
    """A program without its open rows, and with only the basic and the `chosen` columns free to move."""

    def __init__(self, program: LinearProgram, basis: Basis, chosen: Mask | None) -> None:
        self._whole = chosen is None
        self.program, self.basis = program, basis
        if chosen is None:
            return
        width, basic = program.width, basis == BASIC
        open_rows = basic[width:] & (program.lower[width:] == -np.inf) & (program.upper[width:] == np.inf)
        self._kept = np.concatenate([chosen[:width] | basic[:width], ~open_rows])
        self._columns, self._rows = np.flatnonzero(self._kept[:width]), np.flatnonzero(~open_rows)
        self._basis, self._x = basis, nonbasic_values(program, basis)[:width]
        self._x[self._columns] = 0.0
        shift = np.concatenate([np.zeros(width), program.matrix @ self._x])
        matrix = program.matrix[self._rows] if open_rows.any() else program.matrix
        lower, upper = (program.lower - shift)[self._kept], (program.upper - shift)[self._kept]
        self.program = LinearProgram(matrix[:, self._columns], program.cost[self._columns], lower, upper)
        self.basis = basis[self._kept]

    def whole(self, outcome: SolverResult) -> SolverResult:
        """A result of the restricted program as one of the whole."""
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
