"""A model's bounds and constraints as one list of inequalities, in the layout's scale."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, eye_array, vstack

from stemwise.problem.model import Mask, Model, Vector
from stemwise_worker.clock import Clock
from stemwise_worker.linear.layout import Layout
from stemwise_worker.linear.simplex import Simplex
from stemwise_worker.solvers import highs
from stemwise_worker.solvers.program import LinearProgram, SolverResult

Members = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class System:
    """Inequality i is `normals[i] @ x <= limits[i]`. It is the `upper[i]` or lower side of `owner[i]`.

    Owners number the variables, then the constraints. `scale[i]` turns the user's units into those of `limits`.
    """

    model: Model
    normals: csr_array
    limits: Vector
    owner: Members
    upper: Mask
    scale: Vector

    @classmethod
    def of(cls, layout: Layout) -> "System":
        model, width = layout.model, len(layout.model.variables)
        rows = vstack([eye_array(width), layout.matrix[: len(model.constraints), :width]], format="csr")
        scale = np.concatenate([1 / layout.column_scale, layout.row_scale])
        sides = np.array(
            [np.concatenate([model.lower, model.row_lower]), np.concatenate([model.upper, model.row_upper])]
        )
        owner, side = np.nonzero(np.isfinite(sides.T))
        sign = 2.0 * side - 1
        normals = csr_array(rows[owner].multiply(sign[:, None]))
        return cls(model, normals, sign * sides[side, owner] * scale[owner], owner, side == 1, scale[owner])

    @property
    def is_bound(self) -> Mask:
        return self.owner < len(self.model.variables)

    def describe(self, member: int) -> dict[str, Any]:
        owner, width = int(self.owner[member]), len(self.model.variables)
        sign = 1.0 if self.upper[member] else -1.0
        return {
            "kind": "bound" if owner < width else "constraint",
            "name": self.model.variables[owner] if owner < width else self.model.constraints[owner - width],
            "side": "upper" if self.upper[member] else "lower",
            "limit": float(sign * self.limits[member] / self.scale[member]) + 0.0,
        }


def solve(program: LinearProgram, clock: Clock) -> SolverResult:
    if program.integer is not None and program.integer.any():
        return highs.solve_integer(program, clock.left)
    return Simplex(clock).solve(LinearProgram(program.matrix, program.cost, program.lower, program.upper))
