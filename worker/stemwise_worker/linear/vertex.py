"""What a basis implies, worked out here so that a solver need not be called to confirm it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse.linalg import splu

from stemwise.problem.model import Mask, Vector
from stemwise_worker.solvers.program import AT_LOWER, AT_UPPER, BASIC, FREE, Basis, Program

TOLERANCE = 1e-9


def resting(program: Program, basis: Basis) -> Vector:
    """The value of each nonbasic column and row; 0 for the basic ones."""
    return np.where((basis == BASIC) | (basis == FREE), 0.0, np.where(basis == AT_UPPER, program.upper, program.lower))


def prices(program: Program, duals: Vector) -> Vector:
    """What a unit more of each column, then of each row, is worth."""
    return np.concatenate([program.cost - program.matrix.T @ duals, duals])


def attraction(basis: Basis, worth: Vector) -> Vector:
    """What moving each nonbasic column or row off its bound would gain; minus infinity where it cannot move."""
    return np.where(
        basis == AT_LOWER, worth, np.where(basis == AT_UPPER, -worth, np.where(basis == FREE, np.abs(worth), -np.inf))
    )


@dataclass(frozen=True, eq=False)
class Factors:
    """An LU factorisation of the basic columns within the rows that are at a bound."""

    basic: Mask
    lu: Any

    @classmethod
    def of(cls, program: Program, basis: Basis) -> "Factors | None":
        """None if the basis is singular."""
        basic = basis == BASIC
        rows, columns = np.flatnonzero(~basic[program.width :]), np.flatnonzero(basic[: program.width])
        if not rows.size or rows.size != columns.size:
            return None
        try:
            # The transpose has the objectives as a few dense columns, which the ordering puts last.
            return cls(basic, splu(program.matrix[rows][:, columns].T, relax=1, panel_size=1))
        except RuntimeError:
            return None

    def point(self, program: Program, basis: Basis) -> Vector:
        values, width = resting(program, basis), program.width
        x = values[:width]
        x[self.basic[:width]] = self.lu.solve((values[width:] - program.matrix @ x)[~self.basic[width:]], "T")
        return x

    def duals(self, program: Program) -> Vector:
        duals = np.zeros(program.matrix.shape[0])
        duals[~self.basic[program.width :]] = self.lu.solve(program.cost[self.basic[: program.width]])
        return duals
