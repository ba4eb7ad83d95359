"""Scale a model by powers of two, so that a solver's absolute tolerances mean the same in any unit."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, vstack

from stemwise.problem.conditioning import extremes
from stemwise.problem.model import Mask, Model, Vector
from stemwise.problem.tolerances import WIDE_ROW

_PASSES = 4
_TYPICAL_BOUND, _LARGE_BOUND = 4.0, 14.0
"""As powers of two. Where many limits are all but 0, the others would otherwise come out enormous."""


def scale_factors(model: Model) -> tuple[Vector, Vector]:
    """`(rows, columns)` such that `rows * coefficient * columns` is near 1. The objectives are the last rows.

    Integer columns keep their unit.
    """
    stacked = vstack([model.matrix, model.costs], format="csr")
    height, width = stacked.shape
    row_of, column_of = np.repeat(np.arange(height), np.diff(stacked.indptr)), stacked.indices
    size = np.log2(np.abs(stacked.data))
    in_row, in_column = np.maximum(np.diff(stacked.indptr), 1), np.maximum(np.bincount(column_of, minlength=width), 1)
    columns = np.zeros(width)
    for _ in range(_PASSES):
        rows = -np.bincount(row_of, size + columns[column_of], height) / in_row
        columns = np.where(model.integer, 0.0, -np.bincount(column_of, size + rows[row_of], width) / in_column)
    columns = np.rint(columns)
    rows = np.rint(-np.bincount(row_of, size + columns[column_of], height) / in_row)
    if not model.integer.any():
        # The coefficients leave one factor free, which brings the bounds to a moderate size.
        limits = np.exp2(rows[: len(model.constraints)]) * [model.row_lower, model.row_upper]
        bounds = np.exp2(-columns) * [model.lower, model.upper]
        for sizes in (np.abs(limits), np.abs(bounds)):
            if (sizes := sizes[(sizes > 0) & (sizes < np.inf)]).size:
                usual, large = np.log2(np.quantile(sizes, [0.5, 0.8], method="lower"))
                shift = np.rint(
                    max(usual - _TYPICAL_BOUND, min(large - _LARGE_BOUND, (usual + large) / 2 - _TYPICAL_BOUND))
                )
                rows, columns = rows - shift, columns + shift
                break
    return np.exp2(rows), np.exp2(columns)


def scale_factors_despite_outliers(model: Model, rows: Vector, columns: Vector) -> tuple[Vector, Vector]:
    """Factors that big-Ms and penalties have no say in, if those suit the other numbers better than the ones given.

    Left to itself, scaling takes a big-M for the unit of the variables beside it, and their values vanish.
    """
    usual = replace(model, matrix=_without_outliers(model.matrix, model.integer), costs=_without_outliers(model.costs))
    others = scale_factors(usual)
    return others if spread(usual, *others) < spread(usual, rows, columns) else (rows, columns)


def spread(model: Model, rows: Vector, columns: Vector) -> float:
    """The largest scaled coefficient, limit or bound over the smallest, with 1 among them."""
    own, objectives = np.split(rows, [len(model.constraints)])
    parts = [scaled(model.matrix, own, columns).data, scaled(model.costs, objectives, columns).data]
    parts += [model.lower / columns, model.upper / columns, model.row_lower * own, model.row_upper * own]
    sizes = np.abs(np.concatenate(parts))
    sizes = sizes[(sizes > 0) & (sizes < np.inf)]
    return float(sizes.max(initial=1.0) / sizes.min(initial=1.0))


def _without_outliers(matrix: csr_array, columns: Mask | None = None) -> csr_array:
    """Without the coefficients, of these columns if given, that dwarf the smallest in their row."""
    outlier = np.abs(matrix.data) >= WIDE_ROW * np.repeat(extremes(matrix)[0], np.diff(matrix.indptr))
    usual = matrix.copy()
    usual.data[outlier if columns is None else outlier & columns[matrix.indices]] = 0.0
    usual.eliminate_zeros()
    return usual


def scaled(matrix: csr_array, rows: Vector, columns: Vector) -> csr_array:
    values = matrix.data * np.repeat(rows, np.diff(matrix.indptr)) * columns[matrix.indices]
    return csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape)


def power_of_two(value: float) -> float:
    """The power of two nearest to a positive value; 1 for 0."""
    return float(np.exp2(np.rint(np.log2(value)))) if value > 0 else 1.0
