"""Find out whether a model's objectives move in whole steps."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from stemwise.problem.model import Model, Vector
from stemwise.subproblem.zones import Whole

_ROUNDING = 4 * np.finfo(float).eps
_LARGEST = 1e13
_LARGEST_DENOMINATOR = 10**5
_MILD = 10**6


def whole_multiples(values: Vector) -> tuple[Whole, float] | None:
    """`values` as whole numbers without a common factor, and that factor."""
    if not values.any():
        return np.zeros(values.size, np.int64), 1.0
    sizes = np.abs(values[values != 0])
    for decimals in range(10):
        if sizes.max() * 10**decimals > _LARGEST:
            break
        if found := _scaled(values, 10.0**decimals):
            return found
    if sizes.max() > _LARGEST * sizes.min():
        return None
    denominator = 1
    for ratio in np.unique(sizes / sizes.min()).tolist():
        denominator = math.lcm(denominator, Fraction(ratio).limit_denominator(_LARGEST_DENOMINATOR).denominator)
        if denominator > _LARGEST_DENOMINATOR:
            return None
    return _scaled(values, denominator / sizes.min()) if denominator * sizes.max() <= _LARGEST * sizes.min() else None


def _scaled(values: Vector, factor: float) -> tuple[Whole, float] | None:
    whole = np.rint(values * factor)
    if (np.abs(values * factor - whole) > _ROUNDING * np.abs(whole)).any():
        return None
    common = int(np.gcd.reduce(whole.astype(np.int64)))
    return whole.astype(np.int64) // common, common / factor


@dataclass(frozen=True, eq=False)
class Lattice:
    """A plan's levels are `weights @ x`, and its gains `offset + step * levels`."""

    weights: Whole
    step: Vector
    offset: Vector

    @property
    def mild(self) -> bool:
        """Whether one step is well above the tolerances of a floating-point solver."""
        return bool(np.abs(self.weights).max() <= _MILD)

    def levels(self, plan: Vector) -> Whole:
        return self.weights @ np.rint(np.where(self.weights.any(axis=0), plan, 0.0)).astype(np.int64)

    def gains(self, levels: Vector | Whole) -> Vector:
        return self.offset + self.step * levels


def lattice_of(model: Model) -> Lattice | None:
    if model.kind != "integer":
        return None
    costs, offset = model.costs.toarray() * model.signs[:, None], model.signs * model.constants
    fixed = ~model.integer & (model.lower == model.upper)
    loose = ~model.integer & ~fixed
    if costs[:, loose].any():
        _substitute(model, loose, costs, offset)
    offset += costs[:, fixed] @ model.lower[fixed]
    costs[:, fixed] = 0.0
    if costs[:, loose].any():
        return None
    multiples = [found for cost in costs if (found := whole_multiples(cost))]
    if len(multiples) < len(costs):
        return None
    return Lattice(np.array([whole for whole, _ in multiples]), np.array([step for _, step in multiples]), offset)


def _substitute(model: Model, loose: np.ndarray, costs: Vector, offset: Vector) -> None:
    """Models often name a total: `cost = 3 x + 5 y`. Put the sum in place of such a continuous variable."""
    alone = (model.row_lower == model.row_upper) & ((model.matrix != 0) @ loose.astype(int) == 1)
    matrix = model.matrix
    for row in np.flatnonzero(alone):
        span = slice(matrix.indptr[row], matrix.indptr[row + 1])
        columns, weights = matrix.indices[span], matrix.data[span]
        at = int((loose[columns] & (weights != 0)).argmax())
        shares = costs[:, columns[at]] / weights[at]
        costs[:, columns] -= np.outer(shares, weights)
        costs[:, columns[at]] = 0.0
        offset += shares * model.row_lower[row]
