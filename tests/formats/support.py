"""What the format tests share: a sample model, views of a model, and an independent solve."""

from dataclasses import asdict

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from stemwise.errors import StemwiseError
from stemwise.formats.reading import read_model
from stemwise.problem.document import from_document

INF = float("inf")

WORKSHOP = {
    "name": "workshop",
    "variables": [
        {"name": "chairs", "upper": 40, "type": "integer"},
        {"name": "tables", "lower": 1.5},
        {"name": "overtime", "type": "binary"},
        {"name": "stock", "lower": None},
    ],
    "objectives": [
        {"name": "profit", "sense": "max", "terms": {"chairs": 45.5, "tables": 1200}, "constant": -80, "unit": "EUR"},
        {"name": "waste", "sense": "min", "terms": {"chairs": 0.25, "tables": 2, "stock": -1}},
    ],
    "constraints": [
        {"name": "wood", "terms": {"chairs": 5, "tables": 20, "stock": 1}, "upper": 400},
        {"name": "hours", "terms": {"chairs": 10, "tables": 15, "overtime": -50}, "lower": 20, "upper": 450},
        {"name": "balance", "terms": {"chairs": 1, "stock": -1}, "lower": 0, "upper": 0},
        {"name": "sets", "terms": {"chairs": 1, "tables": -4}, "lower": -2},
    ],
}


def workshop():
    return from_document(WORKSHOP)


def read(text, format=None, **options):
    return read_model(text.encode() if isinstance(text, str) else text, format=format, **options)


def refusal(text, format=None, code="invalid_problem", **options):
    """The message with which a file is refused."""
    with pytest.raises(StemwiseError) as caught:
        read(text, format, **options)
    assert caught.value.code == code, caught.value.detail
    return caught.value.detail


def _terms(model, matrix):
    return [{model.variables[j]: row[j] for j in np.flatnonzero(row)} for row in matrix.toarray()]


def rows(model):
    parts = zip(model.row_lower, _terms(model, model.matrix), model.row_upper, strict=True)
    return dict(zip(model.constraints, parts, strict=True))


def costs(model):
    return {each.name: terms for each, terms in zip(model.objectives, _terms(model, model.costs), strict=True)}


def bounds(model):
    return dict(zip(model.variables, zip(model.lower, model.upper, strict=True), strict=True))


def integers(model):
    return [name for name, integer in zip(model.variables, model.integer, strict=True) if integer]


def meaning(model):
    """Everything but the warnings, in order, in a form that compares well."""
    return {
        "name": model.name,
        "variables": list(bounds(model).items()),
        "integers": integers(model),
        "objectives": [asdict(objective) for objective in model.objectives],
        "costs": costs(model),
        "rows": list(rows(model).items()),
        "formulas": model.formulas,
    }


def minimise(model, cost, *, extra=(), relaxed=False):
    limits = [LinearConstraint(model.matrix, model.row_lower, model.row_upper), *extra]
    integrality = None if relaxed else model.integer
    return milp(
        cost,
        constraints=limits,
        bounds=Bounds(model.lower, model.upper),
        integrality=integrality,
        options={"mip_rel_gap": 0},
    )


def best(model, index=0, **options):
    """An objective's best value in its own sense, by SciPy."""
    objective = model.objectives[index]
    result = minimise(model, -objective.sign * model.costs[[index]].toarray()[0], **options)
    assert result.status == 0, result.message
    return -objective.sign * result.fun + objective.constant
