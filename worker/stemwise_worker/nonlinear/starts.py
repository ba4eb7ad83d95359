"""Seeded points to start from. The same model always has the same ones."""

import numpy as np

from stemwise.problem.model import Model, Vector
from stemwise_worker.tolerances import IMPLIED

_PASSES = 3
_MOST_POINTS, _FEWEST_POINTS, _MOST_NUMBERS = 256, 16, 2_000_000
_REACHES = (3.0, 10.0, 1.0, 100.0, 10.0, 0.1, 1e3, 3.0, 1e-3, 1e6)
"""How far the points go, in turn, along a variable that has no bound."""


def implied_box(model: Model) -> tuple[Vector, Vector]:
    """The bounds, tightened by what each linear constraint implies. It guides starts and scales, and limits nothing."""
    entries = model.matrix.tocoo()
    rows, columns, height = entries.row, entries.col, len(model.constraints)
    lower, upper = model.lower.copy(), model.upper.copy()
    for _ in range(_PASSES):
        for values, limits in ((entries.data, model.row_upper), (-entries.data, -model.row_lower)):
            least = values * np.where(values > 0, lower[columns], upper[columns])
            endless = np.isinf(least)
            least[endless] = 0.0
            known = np.bincount(rows, endless, height)[rows] == endless  # Every other term of the row has a least.
            bound = (limits[rows] - np.bincount(rows, least, height)[rows] + least) / values
            np.minimum.at(upper, columns[known & (values > 0)], bound[known & (values > 0)])
            np.maximum.at(lower, columns[known & (values < 0)], bound[known & (values < 0)])
    usable = upper - lower > IMPLIED * np.minimum(np.abs(lower), np.abs(upper))
    return np.where(usable, lower, model.lower), np.where(usable, upper, model.upper)


def scatter(lower: Vector, upper: Vector) -> Vector:
    """A column for each point, strictly inside the box. Each eight in turn are a Latin hypercube."""
    rng = np.random.default_rng(0)
    groups = int(np.clip(_MOST_NUMBERS // lower.size, _FEWEST_POINTS, _MOST_POINTS)) // 8
    cells = rng.permuted(np.broadcast_to(np.arange(8), (lower.size, groups, 8)), axis=2).reshape(lower.size, -1)
    shares = (cells + rng.uniform(0.02, 0.98, cells.shape)) / 8
    reach = np.resize(_REACHES, shares.shape[1])
    lower, upper = lower[:, None], upper[:, None]

    # A very wide box is often a stand-in for none, so every third point treats it as open.
    boxed = np.isfinite(upper - lower) & ((upper - lower <= 1e3) | (np.arange(reach.size) % 3 != 0))
    origin = np.clip(0.0, lower, upper)
    reach = reach * np.maximum(1.0, 0.1 * np.abs(origin))
    low = np.where(boxed, lower, np.maximum(lower, origin - reach))
    high = np.where(boxed, upper, np.minimum(upper, origin + reach))
    return low + shares * (high - low)
