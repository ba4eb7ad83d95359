"""ISTM on the paper's models, and over HTTP."""

import pytest

from stemwise.errors import StemwiseError
from tests.support.driver import LocalSession
from tests.support.models import EXAMPLES, example, model

THREE = {"a": "max x", "b": "min -y", "c": "max z"}


def test_the_papers_first_step_gives_up_one_unit_of_f2():
    session = LocalSession(example("best-compromise"), "istm", start={"f1": -3, "f2": 15})
    assert session.decide("relax", relax={"f2": 1}).x == pytest.approx([2, 4])
    assert session.details["sigma"] == pytest.approx({"f1": 1 / 33, "f2": 0})
    assert session.details["improvements"] == pytest.approx({"f1": 5, "f2": 0})


@pytest.mark.parametrize("start", [{"f1": 2 + 3.3, "f2": 14 + 2.1}, {"f1": 2 - 3.3, "f2": 14 - 2.1}])
def test_a_start_on_either_side_is_projected_onto_the_frontier(start):
    assert LocalSession(example("best-compromise"), "istm", start=start).f == pytest.approx([2, 14])


def test_the_gain_goes_where_it_is_cheapest_unless_that_is_held():
    document = model(THREE, ["x + y + 2 z <= 12", "x <= 6", "y <= 6", "z <= 6"])
    options = {"start": {"a": 4, "b": -2, "c": 3}, "nadir": {"a": 0, "b": 0, "c": 0}}
    assert LocalSession(document, "istm", **options).decide("relax", relax={"a": "50%"}).f == pytest.approx([2, -4, 3])
    held = LocalSession(document, "istm", **options).decide("relax", relax={"a": 2}, hold=["b"])
    assert held.f == pytest.approx([2, -2, 4])


def test_a_relaxed_objective_loses_no_more_than_it_must():
    session = LocalSession(model({"a": "max x", "b": "max y"}, ["x + y <= 15", "x <= 10", "y <= 10"]), "istm")
    assert session.decide("relax", relax={"a": 100}).f == pytest.approx([5, 10])
    assert "improved nothing" in session.decide("relax", relax={"a": 1}).state.question.text


def test_a_decision_must_leave_something_to_improve():
    with pytest.raises(StemwiseError, match="leave at least one to improve"):
        LocalSession(example("best-compromise"), "istm").decide("relax", relax={"f1": 1}, hold=["f2"])


def test_a_nonlinear_session_over_http(client):
    session = client.start(client.upload(EXAMPLES / "river.yaml").id, "istm")
    assert list(session.current.objectives.values()) == pytest.approx([6.0253, 3.9215, 4.4687], abs=1e-3)
    session = client.relax(session, {"f1": 0.5}, hold=["f2"])
    f1, f2, f3 = session.current.objectives.values()
    assert (f1, f2) == pytest.approx((5.5253, 3.9215), abs=1e-3)
    assert f3 < 3
    assert (session.current.efficient, session.payoff.proved) == (None, False)
    assert sum("local optimum" in warning for warning in session.warnings) == 1
    solution = client.solution(client.accept(session).id)
    assert solution.objectives == pytest.approx(session.current.objectives)
    assert min(row.slack for row in solution.constraints.values()) >= -1e-8
