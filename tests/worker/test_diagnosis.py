"""Conflicts, repairs and rays, each checked by SciPy."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from stemwise.errors import StemwiseError
from stemwise.payoff.tables import Tables
from stemwise.runs import payoff
from stemwise.subproblem.diagnosis import diagnosis_for
from tests.support.driver import Bench
from tests.support.models import model, public_model
from tests.support.reference import random_model


def explain(document):
    bench = Bench(document)
    with pytest.raises(StemwiseError) as caught:
        bench.run(payoff.KIND, Tables())
    return bench.loaded.model, bench.solve(diagnosis_for(bench.problem, caught.value.info)).error


def inequality(stored, member):
    """`row @ x <= limit`, scaled to a largest coefficient of 1."""
    if member["kind"] == "bound":
        row = np.eye(1, len(stored.variables), stored.variable_index[member["name"]])[0]
    else:
        row = stored.matrix[[stored.constraint_index[member["name"]]]].toarray()[0]
    factor = (1 if member["side"] == "upper" else -1) / (np.abs(row).max() or 1)
    return factor * row, factor * member["limit"]


def feasible(stored, members, integer=False):
    if not members:
        return True
    rows, limits = zip(*(inequality(stored, member) for member in members), strict=True)
    constraint = LinearConstraint(np.array(rows), -np.inf, limits)
    found = milp(
        np.zeros(len(rows[0])), constraints=constraint, bounds=Bounds(-1e7, 1e7), integrality=stored.integer * integer
    )
    return found.success


def every_limit(stored):
    parts = [("bound", stored.variables, stored.lower, stored.upper)]
    parts += [("constraint", stored.constraints, stored.row_lower, stored.row_upper)]
    return [
        {"kind": kind, "name": name, "side": side, "limit": limit}
        for kind, names, *limits in parts
        for side, values in zip(("lower", "upper"), limits, strict=True)
        for name, limit in zip(names, values, strict=True)
        if np.isfinite(limit)
    ]


def check_infeasible(stored, error):
    conflict, integer = error.data["conflict"], error.data["integer"]
    assert (error.code, error.data["irreducible"], error.data["least"]) == ("infeasible", True, True)
    assert not feasible(stored, conflict, integer)
    for left_out in conflict:
        assert feasible(stored, [member for member in conflict if member is not left_out], integer)
    moved = {(change["kind"], change["name"], change["side"]): change["to"] for change in error.data["repair"]}
    mended = [each | {"limit": moved.get(tuple(each.values())[:3], each["limit"])} for each in every_limit(stored)]
    assert feasible(stored, mended, integer=True)


def test_a_conflict_leaves_out_what_is_innocent_and_the_repair_is_the_cheapest():
    stored, error = explain(model({"f": "max x"}, ["z <= 5", "x + y >= 10", "2 x <= 6", "0.5 y <= 2", "x + z <= 99"]))
    assert [member["name"] for member in error.data["conflict"]] == ["c2", "c3", "c4"]
    assert "These cannot all hold: constraint 'c2' >= 10, constraint 'c3' <= 6, constraint 'c4' <= 2." in error.detail
    assert (
        "The least change that mends the model: move the upper limit of constraint 'c4' from 2 to 3.5" in error.detail
    )
    check_infeasible(stored, error)


def test_a_conflict_of_whole_numbers_says_so():
    variables = [{"name": name, "type": "integer", "upper": 9} for name in "xyz"]
    stored, error = explain(model({"f": "max x"}, ["2 x + 4 y = 7", "y + z <= 5"], variables))
    assert "cannot all hold in whole numbers: constraint 'c1' >= 7, constraint 'c1' <= 7" in error.detail
    check_infeasible(stored, error)


def test_a_row_without_terms_conflicts_with_itself():
    _, error = explain(model({"f": "max x"}, ["x <= 1", "0 x >= 2"]))
    assert "This cannot hold: constraint 'c2' >= 2" in error.detail


@settings(max_examples=25)
@given(seed=st.integers(0, 10**6))
def test_random_conflicts_are_irreducible_and_no_smaller_repair_exists(seed):
    dense = random_model(seed, units=False)
    direction = dense.gains.sum(axis=0) + 0.5
    document = dense.document()
    terms = {f"x{j}": float(value) for j, value in enumerate(direction)}
    document["constraints"].append({"terms": terms, "lower": float(direction @ dense.maximise(direction)) + 3})
    stored, error = explain(document)
    check_infeasible(stored, error)
    limits = every_limit(stored)
    rows = np.vstack([np.eye(len(stored.variables)), stored.matrix.toarray()])
    names = [*stored.variables, *stored.constraints]
    signs = np.array([1 if each["side"] == "upper" else -1 for each in limits])
    gives = np.eye(len(limits))[:, [each["kind"] != "bound" or each["limit"] != 0 for each in limits]]
    matrix = np.hstack([signs[:, None] * rows[[names.index(each["name"]) for each in limits]], -gives])
    cost = np.append(np.zeros(rows.shape[1]), np.ones(gives.shape[1]))
    bounds = [(None if weight == 0 else 0, None) for weight in cost]
    least = linprog(cost, matrix, signs * [each["limit"] for each in limits], bounds=bounds).fun
    assert sum(abs(change["to"] - change["limit"]) for change in error.data["repair"]) == pytest.approx(least)


def check_ray(stored, error):
    ray = np.array([error.data["variables"].get(name, 0.0) for name in stored.variables])
    index = [objective.name for objective in stored.objectives].index(error.data["objective"])
    assert stored.signs[index] * (stored.costs @ ray)[index] == pytest.approx(1)
    for rates, lower, upper in (
        (ray, stored.lower, stored.upper),
        (stored.matrix @ ray, stored.row_lower, stored.row_upper),
    ):
        assert (rates[np.isfinite(lower)] >= -1e-9).all()
        assert (rates[np.isfinite(upper)] <= 1e-9).all()


def test_an_unbounded_objective_names_the_variables_that_run_away():
    variables = [{"name": "make"}, {"name": "cash", "lower": None}, {"name": "idle"}]
    stored, error = explain(model({"a": "min idle", "sales": "max 4 make"}, ["2 make + cash <= 5"], variables))
    assert "objective 'sales' is unbounded" in error.detail
    assert "Nothing stops it while 'make' rises, 'cash' falls" in error.detail
    check_ray(stored, error)


@pytest.mark.parametrize(
    "name", ["mps/galenet.mps", "mps/woodinfe.mps", "lp/pyomo_row_ordering_v1.lp", "lp/jump_hydro.lp"]
)
def test_public_infeasible_models(name):
    check_infeasible(*explain(public_model(name)))


def test_a_public_unbounded_model():
    check_ray(*explain(public_model("mps/gas11.mps")))
