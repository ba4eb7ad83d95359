"""Changes of a model's shape that keep its meaning, for formats that hold more, or less, than ours."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import compress, pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, csr_array, eye_array, vstack

from stemwise.formats.source import listed
from stemwise.formats.spelling import unused_name
from stemwise.problem.model import Mask, Model

CONSTANT_VARIABLES = ("ONE_VAR_CONSTANT", "Constant")
"""Pyomo and Gurobi write a constant as a multiple of a variable that is fixed at 1."""

_PYOMO_ROW = "c_e_ONE_VAR_CONSTANT"


def entries(matrix: csr_array | csc_array) -> Iterator[Iterator[tuple[int, float]]]:
    """The positions and values in each row, or in each column of a `csc_array`."""
    for start, end in pairwise(matrix.indptr.tolist()):
        yield zip(matrix.indices[start:end].tolist(), matrix.data[start:end].tolist(), strict=True)


def first_repeat(rows: NDArray[np.int32], columns: NDArray[np.int32]) -> int:
    """The first entry whose place an earlier one has too. There must be one."""
    repeated = np.ones(len(rows), dtype=bool)
    repeated[np.unique(rows.astype(np.int64) << 32 | columns, return_index=True)[1]] = False
    return int(repeated.argmax())


def with_rows(model: Model, kept: Mask) -> Model:
    return replace(
        model,
        constraints=list(compress(model.constraints, kept)),
        matrix=model.matrix[kept],
        row_lower=model.row_lower[kept],
        row_upper=model.row_upper[kept],
    )


def with_constants_folded(model: Model) -> Model:
    """Without the variables that stand for constants, which a planner would otherwise find in every plan."""
    for name in CONSTANT_VARIABLES:
        if name in model.variables and len(model.variables) > 1:
            model = _folded(model, model.variables.index(name))
    return model


def _folded(model: Model, column: int) -> Model:
    one = np.zeros(len(model.variables))
    one[column] = 1.0
    row = model.constraints.index(_PYOMO_ROW) if _PYOMO_ROW in model.constraints else None
    if (
        row is not None
        and model.lower[column] <= model.row_lower[row] == 1 == model.row_upper[row] <= model.upper[column]
        and (model.matrix[[row]].toarray() == one).all()
    ):
        model = with_rows(model, np.arange(len(model.constraints)) != row)
    elif not model.lower[column] == model.upper[column] == 1:
        return model
    kept, shifts, constants = one == 0, model.matrix @ one, model.costs @ one
    if not (np.isfinite(shifts).all() and np.isfinite(constants).all()):
        return model  # The check of the whole model then names the coefficient.
    return replace(
        model,
        variables=list(compress(model.variables, kept)),
        lower=model.lower[kept],
        upper=model.upper[kept],
        integer=model.integer[kept],
        matrix=model.matrix[:, kept],
        row_lower=model.row_lower - shifts,
        row_upper=model.row_upper - shifts,
        costs=model.costs[:, kept],
        objectives=[
            replace(objective, constant=objective.constant + constant)
            for objective, constant in zip(model.objectives, constants.tolist(), strict=True)
        ],
    )


def uncrossed(model: Model, warnings: list[str], *, variables: bool) -> Model:
    """Where a lower limit is above the upper one, the upper one becomes a constraint of its own."""
    rows, columns = model.row_lower > model.row_upper, (model.lower > model.upper) & variables
    names = [*compress(model.constraints, rows), *compress(model.variables, columns)]
    if not names:
        return model
    warnings.append(f"the limits of {listed(names)} cross, so each upper one was written as a constraint of its own")
    taken = set(model.constraints)
    unit_rows = eye_array(len(model.variables), format="csr")[columns]
    return replace(
        model,
        upper=np.where(columns, np.inf, model.upper),
        constraints=[*model.constraints, *(unused_name(f"{name}_upper", taken) for name in names)],
        matrix=vstack([model.matrix, model.matrix[rows], unit_rows], format="csr"),
        row_lower=np.r_[model.row_lower, np.full(len(names), -np.inf)],
        row_upper=np.r_[np.where(rows, np.inf, model.row_upper), model.row_upper[rows], model.upper[columns]],
    )
