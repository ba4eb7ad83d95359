"""How far a point is outside the model, and the penalty D for that."""

import numpy as np
from scipy.sparse import eye_array, vstack

from stemwise.errors import StemwiseError, unknown
from stemwise.problem.model import Vector
from stemwise.subproblem.utopia import Penalties, Reached, Violation
from stemwise_worker.linear.layout import Layout
from stemwise_worker.tolerances import NO_VIOLATION, TERMS_IN_SIZE

_MOST_SHOWN = 10


class Violations:
    """The bounds, then the constraints, as one set of rows in the user's units. `size` is a unit of the layout's."""

    def __init__(self, layout: Layout, penalties: Penalties) -> None:
        self.layout = layout
        model = layout.model
        width = len(model.variables)
        self.matrix = vstack([eye_array(width), model.matrix], format="csr")
        self.lower = np.concatenate([model.lower, model.row_lower])
        self.upper = np.concatenate([model.upper, model.row_upper])
        self.size = np.concatenate([layout.column_scale, 1 / layout.row_scale])
        self.prices = np.concatenate([np.full(width, penalties.bounds), np.ones(len(model.constraints))])
        for name, price in penalties.constraints.items():
            if name not in model.constraint_index:
                cause = unknown("constraint", name, model.constraint_index)
                raise StemwiseError("invalid_options", f"options.penalties: {cause}")
            self.prices[width + model.constraint_index[name]] = price

    def amounts(self, x: Vector, tolerance: float = NO_VIOLATION) -> Vector:
        values = self.matrix @ x
        excess = np.maximum(self.lower - values, values - self.upper)
        return np.where(
            excess > tolerance * np.maximum(self.size, TERMS_IN_SIZE * (abs(self.matrix) @ np.abs(x))), excess, 0.0
        )

    def penalty(self, x: Vector) -> float:
        return float(self.prices @ self.amounts(x))

    def report(self, x: Vector, *, moved: bool = True) -> Reached:
        """For a point that is not yet a plan."""
        model, amounts = self.layout.model, self.amounts(x)
        costs, width = self.prices * amounts, x.size
        worst = [
            Violation(
                what="bound" if index < width else "constraint",
                name=model.variables[index] if index < width else model.constraints[index - width],
                amount=amounts[index],
                penalty=costs[index],
            )
            for index in np.argsort(-costs, kind="stable")[:_MOST_SHOWN].tolist()
            if amounts[index]
        ]
        return Reached(feasible=False, moved=moved, penalty=costs.sum(), broken=np.count_nonzero(amounts), worst=worst)
