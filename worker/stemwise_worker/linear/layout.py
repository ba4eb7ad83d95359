"""The one column and row layout of a model, which lets a basis carry from job to job.

    columns   variables | a gain for each objective | the subproblem's extras
    rows      constraints | a row that defines each gain | the subproblem's rows

Signs, scales and constants are applied here, on the way in and out, and nowhere else in the worker.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array

from stemwise.problem.conditioning import has_long_number, has_wide_row, limits_of
from stemwise.problem.model import Model, Vector
from stemwise_worker.linear.scaling import scale_factors, scaled
from stemwise_worker.tolerances import ROUND_OFF, UNEVEN_MODEL, WHOLE, WIDE_MODEL


@dataclass(frozen=True, eq=False)
class Layout:
    """A variable is `column_scale` times its column, and a gain `offset + unit` times its column."""

    model: Model
    matrix: csr_array
    gain_rows: csr_array
    row_scale: Vector
    column_scale: Vector
    unit: Vector
    sizes: Vector
    """The smallest scaled coefficient and the largest."""
    widest: float
    """How far apart the scaled numbers may lie before the model is hard."""

    @classmethod
    def of(cls, model: Model) -> "Layout":
        rows, columns = scale_factors(model)
        height, count = len(model.constraints), len(model.objectives)
        gain_rows = scaled(model.costs, rows[height:] * model.signs, columns)
        blocks = [
            [scaled(model.matrix, rows[:height], columns), csr_array((height, count))],
            [gain_rows, -eye_array(count, format="csr")],
        ]
        matrix, widest = block_array(blocks, format="csr"), UNEVEN_MODEL if has_wide_row(model) else WIDE_MODEL
        widest *= not has_long_number(model.matrix.data, model.costs.data)
        return cls(model, matrix, gain_rows, rows[:height], columns, 1 / rows[height:], _ends(matrix.data), widest)

    @cached_property
    def hard(self) -> bool:
        """Whether a floating-point solver's tolerances can hide a part of this model, even after scaling."""
        scales = (1 / self.column_scale, 1 / self.column_scale, self.row_scale, self.row_scale)
        limits = limits_of(self.model)
        low, high = _ends(np.concatenate([self.sizes, *map(np.multiply, limits, scales)]))
        return bool(high > self.widest * low) or has_long_number(*limits)

    @property
    def offset(self) -> Vector:
        return self.model.signs * self.model.constants

    def column_bounds(self) -> tuple[Vector, Vector]:
        model = self.model
        lower, upper = model.lower / self.column_scale, model.upper / self.column_scale
        if model.integer.any():
            lower = np.where(model.integer, np.ceil(lower - WHOLE), lower)
            upper = np.where(model.integer, np.floor(upper + WHOLE), upper)
        return lower, upper

    def plan(self, columns: Vector) -> Vector:
        """The variables in the user's units, inside their bounds and without a solver's round-off."""
        model = self.model
        round_off = ROUND_OFF * (np.minimum(self.column_scale, 1.0) if self.hard else self.column_scale)
        x = columns[: round_off.size] * self.column_scale
        x[np.abs(x) < round_off] = 0.0
        inside = np.where(
            x < model.lower + round_off, model.lower, np.where(x > model.upper - round_off, model.upper, x)
        )
        return np.where(model.integer, np.rint(x), inside) + 0.0

    def gains(self, plan: Vector) -> Vector:
        return np.asarray(self.model.signs * (self.model.costs @ plan) + self.offset)


def _ends(values: Vector) -> Vector:
    sizes = np.abs(values[(values != 0) & np.isfinite(values)])
    return np.array([sizes.min(initial=1.0), sizes.max(initial=1.0)])
