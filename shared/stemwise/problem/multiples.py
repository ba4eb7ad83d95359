"""Find the step of which some numbers are all whole multiples."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from stemwise.problem.model import Model, Vector
from stemwise.problem.tolerances import EPSILON, MOST_STEPS

_LARGEST_DENOMINATOR = 10**5


def whole_multiples(values: Vector) -> tuple[NDArray[np.int64], float] | None:
    """`values` as whole numbers without a common factor, and that factor."""
    if not values.any():
        return np.zeros(values.size, np.int64), 1.0
    sizes = np.abs(values[values != 0])
    for decimals in range(10):
        if sizes.max() * 10**decimals > MOST_STEPS:
            break
        if found := _scaled(values, 10.0**decimals):
            return found
    if sizes.max() > MOST_STEPS * sizes.min():
        return None
    denominator = 1
    for ratio in np.unique(sizes / sizes.min()).tolist():
        denominator = math.lcm(denominator, Fraction(ratio).limit_denominator(_LARGEST_DENOMINATOR).denominator)
        if denominator > _LARGEST_DENOMINATOR:
            return None
    return _scaled(values, denominator / sizes.min()) if denominator * sizes.max() <= MOST_STEPS * sizes.min() else None


def objective_steps(model: Model) -> Vector:
    """The least change of each objective whose variables are all integers; 0 for the others."""
    steps, costs = np.zeros(len(model.objectives)), model.costs
    for index in range(steps.size if model.kind == "integer" else 0):
        span = slice(costs.indptr[index], costs.indptr[index + 1])
        whole = costs.data[span].size and model.integer[costs.indices[span]].all()
        if whole and (found := whole_multiples(costs.data[span])):
            steps[index] = found[1]
    return steps


def _scaled(values: Vector, factor: float) -> tuple[NDArray[np.int64], float] | None:
    whole = np.rint(values * factor)
    if (np.abs(values * factor - whole) > 4 * EPSILON * np.abs(whole)).any():
        return None
    common = int(np.gcd.reduce(whole.astype(np.int64)))
    return whole.astype(np.int64) // common, common / factor
