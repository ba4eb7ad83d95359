"""Bounds on the variables that follow from the linear rows."""

import numpy as np

from stemwise.problem.model import Model, Vector
from stemwise.problem.tolerances import SUM_ROUNDING

_ROUNDS = 20


def implied_bounds(model: Model) -> tuple[Vector, Vector]:
    """Lower and upper bounds that every feasible plan keeps, from each row's least and greatest activity."""
    entries = model.matrix.tocoo()
    used = entries.data != 0
    # Each row twice, as `values @ x <= limits`.
    rows = np.r_[entries.row[used], entries.row[used] + model.matrix.shape[0]]
    columns, values = np.tile(entries.col[used], 2), np.r_[entries.data[used], -entries.data[used]]
    limits = np.r_[model.row_upper, -model.row_lower][rows]
    lower, upper, rising = model.lower.copy(), model.upper.copy(), values > 0
    for _ in range(_ROUNDS):
        least = values * np.where(rising, lower[columns], upper[columns])
        endless = ~np.isfinite(least)
        least[endless] = 0.0
        others = np.bincount(rows, least)[rows] - least
        known = (np.bincount(rows, endless)[rows] == endless) & np.isfinite(limits)
        round_off = SUM_ROUNDING * (np.bincount(rows, np.abs(least))[rows] + np.abs(limits))
        with np.errstate(over="ignore", invalid="ignore"):
            bounds = (limits - others + round_off) / values
        before = np.isfinite(lower).sum() + np.isfinite(upper).sum()
        np.fmin.at(upper, columns[known & rising], bounds[known & rising])
        np.fmax.at(lower, columns[known & ~rising], bounds[known & ~rising])
        if np.isfinite(lower).sum() + np.isfinite(upper).sum() == before:
            break
    return lower, upper
