"""STEM, improved STEM and weighted STEM against their papers' examples, recomputed from the formulas."""

from functools import partial

import pytest

from stemwise.errors import StemwiseError
from tests.support.driver import LocalSession
from tests.support.models import example, model

near = partial(pytest.approx, abs=1e-3)
WEIGHTS = {"f1": 0.6, "f2": 0.2, "f3": 0.2}


def listed(values):
    return list(values.values())


def rows(table):
    return [near(listed(row)) for row in table]


def as_printed():
    printed = example("three-objectives")
    del printed["variables"][2]["upper"]
    return printed


def test_stem_table_weights_and_first_plan():
    session = LocalSession(example("two-products"), "stem")
    assert rows(session.payoff.table) == [[6, -12], [-30, 6]]
    assert listed(session.details["pi"]) == near([1.1142, 0.7276])
    assert listed(session.details["weights"]) == near([0.6049, 0.3951])
    assert session.x == near([0, 0.4514])
    assert session.f == near([0.9027, -1.8054])
    assert session.current.efficient is True


@pytest.mark.parametrize(
    ("relaxed", "x", "f"), [("f1", [0.2195, 0], [-1.0973, 0.2195]), ("f2", [0, 0.9514], [1.9027, -3.8054])]
)
def test_stem_after_a_relaxation(relaxed, x, f):
    session = LocalSession(example("two-products"), "stem").decide("relax", relax={relaxed: 2})
    assert (session.x, session.f) == (near(x), near(f))
    assert session.details["weights"][relaxed] == 0


def test_a_percentage_is_of_the_current_value_whatever_its_sign():
    session = LocalSession(example("two-products"), "stem").decide("relax", relax={"f2": "50%"})
    assert session.f[1] == near(-1.8054 * 1.5)


@pytest.mark.parametrize(("nested", "f1"), [(False, 0.9027 - 4), (True, 0.9027 - 2)])
def test_an_objective_can_be_relaxed_twice_unless_floors_are_nested(nested, f1):
    session = LocalSession(example("two-products"), "stem", nested=nested)
    assert session.decide("relax", relax={"f1": 2}).decide("relax", relax={"f1": 2}).f[0] == near(f1)


def test_a_held_objective_has_no_weight_and_keeps_its_value():
    session = LocalSession(model({"a": "max x", "b": "max y", "c": "max z"}, ["x + y + z <= 9"]), "stem")
    assert session.f == near([3, 3, 3])
    assert session.decide("relax", relax={"a": 2}, hold=["b"]).f == near([1, 3, 5])
    assert listed(session.details["weights"]) == [0, 0, 1]


def test_range_scaling_is_moved_by_no_unit_or_constant():
    plain = LocalSession(example("two-products"), "stem", scaling="range")
    changed = example("two-products")
    changed["objectives"][0] |= {"sense": "min", "expression": "1e6 + 1000 * (5 x1 - 2 x2)"}
    assert listed(plain.details["weights"]) == near([1 / 3, 2 / 3])
    assert LocalSession(changed, "stem", scaling="range").x == near(plain.x)


@pytest.mark.parametrize("method", ["stem", "improved-stem", "weighted-stem"])
def test_a_session_can_start_from_given_values(method):
    session = LocalSession(example("two-products"), method, start={"f1": 4, "f2": -8})
    assert session.f == near([4, -8])
    assert session.decide("relax", relax={"f1": 2}).f == near([2, -4])


@pytest.mark.parametrize("farthest", ["milp", "split"])
def test_improved_stem(farthest):
    session = LocalSession(example("two-products"), farthest=farthest)
    details = session.details
    assert session.state.method == "improved-stem"
    assert rows(session.payoff.worst_table) == [[-30, 6], [3, -15]]
    assert listed(session.payoff.worst) == near([-30, -15])
    assert listed(details["weights"]) == near([0.6049, 0.3951])
    assert listed(details["worst_pi"]) == near([0.2043, 0.3396])
    assert listed(details["worst_weights"]) == near([0.3756, 0.6244])
    assert listed(details["nearest"]) == near([0.9027, -1.8054])
    assert listed(details["farthest"]) == near([6, -12])
    assert (details["beta"], details["gamma"]) == near((13.5221, 2.4667))
    assert listed(details["compromise"]) == near([4.0247, -8.0494])
    assert (session.x, session.f) == (near([0, 2.0123]), near([4.0247, -8.0494]))
    session.decide("relax", relax={"f1": 2})
    assert (session.x, session.f) == (near([0, 1.0123]), near([2.0247, -4.0494]))


def test_improved_stem_solves_nearest_and_farthest_side_by_side_and_then_the_compromise():
    tables, pair, last = LocalSession(example("two-products")).rounds
    assert (len(tables), len(pair), len(last)) == (4, 2, 1)
    assert [any(extra.integer for extra in job.extras) for job in pair] == [False, True]


def test_improved_stem_copes_with_a_worst_of_zero():
    session = LocalSession(model({"a": "max x", "b": "max y"}, ["x + 2 y <= 10", "x + y >= 2"]))
    assert listed(session.payoff.worst) == [0, 0]
    assert listed(session.details["worst_pi"]) == near([1, 1])
    assert session.f[0] + 2 * session.f[1] == near(10)


def test_improved_stem_copes_with_one_plan_that_is_worst_in_everything():
    session = LocalSession(model({"a": "max x", "b": "max y"}, ["x + 2 y <= 10"]))
    assert listed(session.details["worst_weights"]) == near([0.5, 0.5])
    assert listed(session.details["farthest"]) == near([10, 0])


def test_an_objective_with_no_finite_worst_is_bounded_by_its_nadir_with_a_warning():
    session = LocalSession(model({"cost": "min x + y", "output": "max x"}, ["x <= 4"]))
    assert session.payoff.worst == near({"cost": 4, "output": 0})
    assert any("'cost' has no finite worst" in warning for warning in session.state.tables.warnings)
    assert session.x[1] == 0


def test_weighted_stem_as_printed_is_unbounded():
    with pytest.raises(StemwiseError, match="'f2' is unbounded") as caught:
        LocalSession(as_printed(), "weighted-stem", weights=WEIGHTS)
    assert caught.value.code == "unbounded_objective"


def test_weighted_stem_with_the_papers_ideal_and_nadir_solves_no_table():
    ideal, nadir = {"f1": -7.5, "f2": 34, "f3": -19.27}, {"f1": -22, "f2": 7.99, "f3": -80}
    session = LocalSession(as_printed(), "weighted-stem", weights=WEIGHTS, ideal=ideal, nadir=nadir)
    assert (session.payoff.table, len(session.rounds)) == ([], 1)
    assert listed(session.details["weights"]) == near([0.3792, 0.3837, 0.2371])
    assert session.f == near([-12.1421, 20.2369, -40.4738])
    assert session.decide("relax", relax={"f2": 5}).f == near([-9.1421, 15.2369, -30.4738])


@pytest.mark.parametrize("weights", [WEIGHTS, {"f1": 3, "f2": 1, "f3": 1}])
def test_weighted_stem_with_a_bound_on_x3(weights):
    session = LocalSession(example("three-objectives"), "weighted-stem", weights=weights)
    assert rows(session.payoff.table) == [[-7.5, 12.5, -25], [-22, 34, -80], [-17.75, 1.75, -19.0833]]
    assert session.x[2] == near(4.2661)
    assert session.decide("relax", relax={"f2": 5}).x[2] == near(3.2661)


@pytest.mark.parametrize("method", ["stem", "weighted-stem"])
def test_a_step_goes_beyond_an_ideal_whose_search_ran_out_of_time(method):
    shared_stock = {
        "variables": [{"name": name, "type": "integer", "upper": 10} for name in "ab"],
        "objectives": [{"name": name.upper(), "sense": "max", "terms": {name: 1}} for name in "ab"],
        "constraints": [{"terms": {"a": 2, "b": 1}, "upper": 20}],
    }
    session = LocalSession(shared_stock, method, scaling="range")
    session.state.tables = session.state.tables.model_copy(
        update={"table": [[8.0, 4.0], [5.0, 10.0]], "proved": False, "unproved": "time"}
    )
    assert session.decide("relax", relax={"B": 10}).f == [10, 0]
    assert session.details["alpha"] < 0
