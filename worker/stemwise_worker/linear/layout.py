"""The one column and row layout of a model, which lets a basis carry from job to job.

    columns   variables | a gain for each objective | the subproblem's extras
    rows      constraints | a row that defines each gain | the subproblem's rows

Signs, scales and constants are applied here, on the way in and out, and nowhere else in the worker.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array

from stemwise.problem.model import Model, Vector
from stemwise_worker.linear.scaling import scale_factors, scaled

_ROUND_OFF = 1e-10


@dataclass(frozen=True, eq=False)
class Layout:
    """A variable is `column_scale` times its column, and a gain `offset + unit` times its column."""

    model: Model
    matrix: csr_array
    gain_rows: csr_array
    row_scale: Vector
    column_scale: Vector
    unit: Vector

    @classmethod
    def of(cls, model: Model) -> "Layout":
        rows, columns = scale_factors(model)
        height, count = len(model.constraints), len(model.objectives)
        gain_rows = scaled(model.costs, rows[height:] * model.signs, columns)
        blocks = [
            [scaled(model.matrix, rows[:height], columns), csr_array((height, count))],
            [gain_rows, -eye_array(count, format="csr")],
        ]
        return cls(model, block_array(blocks, format="csr"), gain_rows, rows[:height], columns, 1 / rows[height:])

    @property
    def offset(self) -> Vector:
        return self.model.signs * self.model.constants

    def column_bounds(self) -> tuple[Vector, Vector]:
        model = self.model
        lower, upper = model.lower / self.column_scale, model.upper / self.column_scale
        if model.integer.any():
            lower = np.where(model.integer, np.ceil(lower - 1e-9), lower)
            upper = np.where(model.integer, np.floor(upper + 1e-9), upper)
        return lower, upper

    def plan(self, columns: Vector) -> Vector:
        """The variables in the user's units, inside their bounds and without a solver's round-off."""
        model, round_off = self.model, _ROUND_OFF * self.column_scale
        x = columns[: round_off.size] * self.column_scale
        x[np.abs(x) < round_off] = 0.0
        inside = np.where(
            x < model.lower + round_off, model.lower, np.where(x > model.upper - round_off, model.upper, x)
        )
        return np.where(model.integer, np.rint(x), inside) + 0.0

    def gains(self, plan: Vector) -> Vector:
        return np.asarray(self.model.signs * (self.model.costs @ plan) + self.offset)
