"""Scale a model by powers of two, so that a solver's absolute tolerances mean the same in any unit."""

import numpy as np
from scipy.sparse import csr_array, vstack

from stemwise.problem.model import Model, Vector

_PASSES = 4
_TYPICAL_BOUND = 4.0  # As a power of two.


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
                shift = np.rint(np.log2(np.quantile(sizes, 0.5, method="lower")) - _TYPICAL_BOUND)
                rows, columns = rows - shift, columns + shift
                break
    return np.exp2(rows), np.exp2(columns)


def scaled(matrix: csr_array, rows: Vector, columns: Vector) -> csr_array:
    values = matrix.data * np.repeat(rows, np.diff(matrix.indptr)) * columns[matrix.indices]
    return csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape)


def power_of_two(value: float) -> float:
    """The power of two nearest to a positive value; 1 for 0."""
    return float(np.exp2(np.rint(np.log2(value)))) if value > 0 else 1.0
