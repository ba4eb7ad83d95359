"""A model in whole numbers alone, for the exact solver."""

from dataclasses import dataclass

import numpy as np

from stemwise.problem.model import Model, Vector
from stemwise.problem.multiples import whole_multiples
from stemwise.subproblem.zones import Whole
from stemwise_worker.solvers.cpsat import LARGEST, WholeProgram
from stemwise_worker.tolerances import IMPLIED, QUOTIENT, WHOLE

EXACT = 2.0**52
"""Sums up to this are exact as doubles too."""

_MOST_COEFFICIENTS = 200_000
_TIGHTENING_PASSES = 5


@dataclass(frozen=True, eq=False)
class WholeModel:
    program: WholeProgram
    lower: Whole
    upper: Whole

    @property
    def sizes(self) -> Vector:
        return np.maximum(np.maximum(-self.lower, self.upper), 1).astype(float)


def whole_model(model: Model) -> WholeModel | None:
    """None unless every variable is an integer with bounds, given or implied, and every row has a whole multiple."""
    if not model.integer.all() or model.matrix.nnz > _MOST_COEFFICIENTS:
        return None
    lower, upper = _implied_bounds(model)
    sizes = np.maximum(np.abs(lower), np.abs(upper))
    if (lower > upper).any() or sizes.sum() > EXACT:
        return None
    program, matrix = WholeProgram(), model.matrix
    for bounds in zip(lower.tolist(), upper.tolist(), strict=True):
        program.add_column(*map(int, bounds))
    for row, (least, most) in enumerate(zip(model.row_lower, model.row_upper, strict=True)):
        span = slice(matrix.indptr[row], matrix.indptr[row + 1])
        if not (multiple := whole_multiples(matrix.data[span])):
            return None
        weights, step = multiple
        least, most = -_rounded_down(-least / step), _rounded_down(most / step)
        if least > most or np.abs(weights) @ sizes[matrix.indices[span]] > EXACT:
            return None
        limits = (int(np.clip(limit, -LARGEST, LARGEST)) for limit in (least, most))
        program.add_row(matrix.indices[span].tolist(), weights.tolist(), *limits)
    return WholeModel(program, lower.astype(np.int64), upper.astype(np.int64))


def _rounded_down(value: Vector) -> Vector:
    """0.3 / 0.1 is 3, whatever the doubles say."""
    return np.floor(value + WHOLE + np.minimum(QUOTIENT * np.abs(value), 0.01))


def _implied_bounds(model: Model) -> tuple[Vector, Vector]:
    """Where a variable has no bound, one that a row and the other variables' bounds imply."""
    lower, upper = -_rounded_down(-model.lower), _rounded_down(model.upper)
    entries = model.matrix.tocoo()
    used = entries.data != 0
    rows, columns = entries.row[used], entries.col[used]
    for _ in range(_TIGHTENING_PASSES):
        if np.isfinite(lower).all() and np.isfinite(upper).all():
            break
        below, above = np.full(lower.size, -np.inf), np.full(lower.size, np.inf)
        for weights, limits in ((entries.data[used], model.row_upper), (-entries.data[used], -model.row_lower)):
            least = weights * np.where(weights > 0, lower[columns], upper[columns])
            endless = np.isinf(least)
            least[endless] = 0.0
            others = np.bincount(rows, least, limits.size)[rows] - least
            room = limits[rows] - others + IMPLIED * np.bincount(rows, np.abs(least), limits.size)[rows]
            room[np.bincount(rows, endless, limits.size)[rows] > endless] = np.inf
            np.minimum.at(above, columns[weights > 0], (room / weights)[weights > 0])
            np.maximum.at(below, columns[weights < 0], (room / weights)[weights < 0])
        lower = np.where(np.isinf(lower), -_rounded_down(-below), lower)
        upper = np.where(np.isinf(upper), _rounded_down(above), upper)
    return lower, upper
