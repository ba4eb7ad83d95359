"""The rules that hold for every method, on the models that break naive code."""

import pytest

from stemwise.errors import StemwiseError
from tests.support.driver import LocalSession
from tests.support.models import hard_integer_model, model

stem_family = pytest.mark.parametrize("method", ["stem", "improved-stem", "weighted-stem"])
SQUARE = ["x + y <= 15", "x <= 10", "y <= 10"]


def test_payoff_rows_are_lexicographic():
    payoff = LocalSession(model({"a": "max x", "b": "max y"}, SQUARE), "stem").payoff
    assert payoff.table == [{"a": 10, "b": 5}, {"a": 5, "b": 10}]
    assert (payoff.nadir, payoff.nadir_is_estimate, payoff.proved) == ({"a": 5, "b": 5}, False, True)


def test_the_nadir_of_three_objectives_is_called_an_estimate():
    session = LocalSession(model({"a": "max x", "b": "max y", "c": "max z"}, ["x + y + z <= 1"]), "stem")
    assert session.payoff.nadir_is_estimate
    assert any("estimate" in warning for warning in session.state.tables.warnings)


@stem_family
def test_the_efficiency_step_takes_up_what_the_minimax_leaves(method):
    loose = model({"a": "max x", "b": "max y", "c": "max z"}, ["x + y <= 1", "z <= 5"])
    assert LocalSession(loose, method).f[2] == pytest.approx(5)
    assert LocalSession(loose, method, efficient=False).current.efficient is None


@stem_family
def test_where_nothing_conflicts_the_ideal_is_offered(method):
    session = LocalSession(model({"a": "max x", "b": "min 3 - y"}, ["x <= 2", "y <= 1"]), method)
    assert session.f == [2, 2]
    assert "do not conflict" in session.state.question.text
    assert list(session.state.question.actions) == ["accept", "abandon"]


@stem_family
@pytest.mark.parametrize("odd", ["max 0 * x + 7", "max x", "min 1e12 - x", "max 1e9 * x", "max 1e-9 * y", "max z"])
def test_an_empty_repeated_constant_or_huge_objective_is_ordinary(method, odd):
    session = LocalSession(model({"a": "max x", "b": "max y", "c": odd}, [*SQUARE, "z <= 1"]), method)
    before = session.f
    assert before[0] + before[1] == pytest.approx(15)
    after = session.decide("relax", relax={"a": 1, "c": "10%"}).f
    assert after[0] + after[1] == pytest.approx(15)
    assert after[0] >= before[0] - 1 - 1e-7
    assert after[1] >= before[1] - 1e-7
    assert session.current.efficient


@stem_family
def test_an_ideal_of_zero_divides_nothing(method):
    session = LocalSession(model({"late": "min x", "cost": "min y"}, ["x + y >= 4", "x <= 9", "y <= 9"]), method)
    assert sum(session.f) == pytest.approx(4)
    assert session.details["weights"] == pytest.approx({"late": 0.5, "cost": 0.5})


@pytest.mark.parametrize("kind", ["continuous", "integer"])
@pytest.mark.parametrize(
    ("constraints", "code", "words"),
    [
        (["x + y >= 3", "x + y <= 2"], "infeasible", "infeasible"),
        (["x <= 3"], "unbounded_objective", "'b' is unbounded: it can fall"),
        (["x <= -1"], "infeasible", "infeasible"),  # Also unbounded in y, were it feasible.
    ],
)
@stem_family
def test_a_model_without_an_answer_fails_with_its_code(method, kind, constraints, code, words):
    variables = [{"name": name, "type": kind} for name in "xy"]
    with pytest.raises(StemwiseError, match=words) as caught:
        LocalSession(model({"a": "max x", "b": "min -y"}, constraints, variables), method)
    assert caught.value.code == code


def test_an_integer_model_whose_relaxation_alone_is_feasible_is_infeasible():
    variables = [{"name": "x", "type": "integer", "lower": 0.2, "upper": 0.8}, {"name": "y"}]
    with pytest.raises(StemwiseError, match="infeasible"):
        LocalSession(model({"a": "max x", "b": "max y"}, [], variables), "stem")


def test_a_model_with_no_constraints_is_solved_from_its_bounds():
    variables = [{"name": "x", "lower": -1, "upper": 3}]
    assert LocalSession(model({"a": "max x", "b": "min x"}, [], variables), "stem", scaling="range").x == [1]


def test_a_plan_found_at_the_time_limit_has_a_gap_and_claims_no_efficiency():
    bounds = {"ideal": {"miss": 0, "count": 50}, "nadir": {"miss": 2, "count": -1000}}
    session = LocalSession(hard_integer_model(), "stem", time_limit=1.5, scaling="range", **bounds)
    assert session.current.feasible
    assert session.current.efficient is None
    assert session.details["gap"] > 0
    assert "time limit" in session.view.warnings[0]


def test_a_gap_that_the_user_allows_is_reported():
    bounds = {"ideal": {"miss": 0, "count": 50}, "nadir": {"miss": 1000, "count": 0}}
    session = LocalSession(hard_integer_model(), "stem", gap=0.99, time_limit=20, scaling="range", **bounds)
    assert session.current.efficient is None
    assert session.details["gap"] > 0


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"ideal": {"a": 1}}, r"ideal of 'a' \(1\) is worse than its nadir \(5\)"),
        ({"ideal": {"A": 1}}, "options.ideal: there is no objective 'A'; did you mean 'a'"),
        ({"scalling": "range"}, "no field 'scalling'; did you mean 'scaling'"),
        ({"weights": {"a": 1}}, "options.weights: give a value for 'b' too"),
        ({"weights": {"a": 1, "b": -1}}, "options.weights.b: .* greater than or equal to 0"),
        ({"weights": {"a": 0, "b": 0}}, "at least one weight must be above 0"),
    ],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(StemwiseError, match=words) as caught:
        LocalSession(model({"a": "max x", "b": "max y"}, SQUARE), "weighted-stem", **options)
    assert caught.value.code == "invalid_options"
