"""Find out whether a model's objectives move in whole steps."""

from dataclasses import dataclass

import numpy as np

from stemwise.problem.model import Model, Vector
from stemwise.problem.multiples import whole_multiples
from stemwise.subproblem.zones import Whole

_MILD = 10**6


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
