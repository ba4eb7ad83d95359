"""A scenario with its names resolved, as it is stored and applied."""

from dataclasses import replace

import numpy as np
from pydantic import BaseModel
from scipy.sparse import coo_array, csr_array

from stemwise.problem.model import Model
from stemwise.versions import FormatVersion

_SIDES = {"lower": -np.inf, "upper": np.inf, "row_lower": -np.inf, "row_upper": np.inf}

Bounds = list[tuple[int, float | None]]
Coefficients = list[tuple[int, int, float]]


class Patch(BaseModel):
    """New values by position. A bound of None is no bound. With a `problem_id`, it stands for that model as it is."""

    problem_id: str | None = None
    lower: Bounds = []
    upper: Bounds = []
    row_lower: Bounds = []
    row_upper: Bounds = []
    matrix: Coefficients = []
    costs: Coefficients = []
    constants: list[tuple[int, float]] = []

    def applied_to(self, model: Model) -> Model:
        """A model that shares with `model` every array that the patch leaves alone."""
        changed = {}
        for side, missing in _SIDES.items():
            if changes := getattr(self, side):
                changed[side] = getattr(model, side).copy()
                for index, value in changes:
                    changed[side][index] = missing if value is None else value
        for part in ("matrix", "costs"):
            if changes := getattr(self, part):
                changed[part] = _overwritten(getattr(model, part), changes)
        objectives = list(model.objectives)
        for index, constant in self.constants:
            objectives[index] = replace(objectives[index], constant=constant)
        return replace(model, objectives=objectives, **changed)


class Chunk(BaseModel):
    """The patches of consecutive scenarios, stored together."""

    format_version: FormatVersion = 1
    first: int
    patches: list[Patch]


def _overwritten(matrix: csr_array, changes: Coefficients) -> csr_array:
    rows, columns, values = map(np.array, zip(*changes, strict=True))

    def at_changes(data: np.ndarray) -> csr_array:
        return coo_array((data, (rows, columns)), shape=matrix.shape).tocsr()

    result = matrix - matrix.multiply(at_changes(np.ones(values.size))) + at_changes(values)
    result.eliminate_zeros()
    result.sort_indices()
    return result
