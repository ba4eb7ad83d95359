"""The utopian method on its paper's two examples, and where the paper is silent."""

import numpy as np
import pytest

from stemwise.errors import StemwiseError
from stemwise_worker.solvers import clarabel
from stemwise_worker.solvers.program import SolverResult
from tests.support.driver import LocalSession
from tests.support.models import example, model

SECOND = {"max_loss": {"z1": 300, "z2": 50, "z3": 30}, "penalties": {"c1": 12, "c2": 5, "c3": 45, "c4": 2, "c5": 6}}


def first_example(**options):
    return LocalSession(example("utopian-two"), "utopian", **{"max_loss": {"z1": 2, "z2": 3}} | options)


def test_example_1():
    session = first_example()
    assert (session.details["delta"], session.details["penalty"]) == pytest.approx((0.3847, 39.022), abs=1e-3)
    assert session.x == pytest.approx([5.1025, 4.9604], abs=1e-3)
    assert [row[:2] for row in session.state.question.tables[0].rows] == [["c3", "constraint"], ["c2", "constraint"]]
    penalties = []
    for held in "22121112":
        penalties.append(session.decide("hold", objective=f"z{held}").details["penalty"])
        assert "accept" not in session.state.question.actions
    assert penalties == pytest.approx([34.594, 30.165, 20.680, 16.251, 6.765, 4.458, 2.371, 0.157], abs=1e-3)
    session.decide("hold", objective="z2")
    assert (session.current.feasible, session.current.efficient, session.details["penalty"]) == (True, True, 0)
    for name in ("z1", "z2"):
        assert session.x == pytest.approx([4.1664, 3.7595], abs=1e-3)
        assert session.decide("improve", objective=name).f == pytest.approx([26.7233, 28.3508], abs=1e-3)
    assert session.current.efficient
    assert "improve" not in session.state.question.actions


def test_example_2():
    session = LocalSession(example("utopian-three"), "utopian", **SECOND)
    assert (session.details["delta"], session.details["penalty"]) == pytest.approx((1.9022, 33380.886), abs=1e-3)
    assert session.x == pytest.approx([57.559, 30.0035, 0, 0], abs=1e-3)
    with pytest.raises(StemwiseError, match=r"'z2' is still better than its ideal.*hold 'z1' or 'z3'"):
        session.decide("hold", objective="z2")
    for held in "3313333113331133322111":
        assert not session.current.feasible
        before = np.array(session.f)
        assert (before - session.decide("hold", objective=f"z{held}").f <= np.array([300, 50, 30]) + 1e-9).all()
    assert session.x == pytest.approx([31.852, 12.535, 0, 0], abs=0.05)
    assert session.f == pytest.approx([1321.34, 278.86, 192.14], abs=0.05)
    assert session.current.efficient


def test_the_default_loss_is_a_tenth_of_the_range():
    session = first_example(max_loss=None)
    ideal, nadir = session.payoff.ideal, session.payoff.nadir
    assert session.details["max_loss"] == pytest.approx({name: (ideal[name] - nadir[name]) / 10 for name in ideal})


@pytest.mark.parametrize("step", [3, 1e30])
def test_max_loss_holds_however_long_the_step(step):
    session, count = first_example(step=step), 0
    while not session.current.feasible:
        before = session.f
        after = session.decide("hold", objective="z2").f
        assert before[0] - after[0] <= 2 + 1e-9
        assert after[1] == pytest.approx(before[1], abs=1e-7)
        assert (count := count + 1) <= 10
    assert session.x == pytest.approx([6.5, 22 / 15], abs=1e-6)


def test_repeated_holds_are_the_single_ones_and_stop_at_the_landing():
    assert first_example().decide("hold", objective="z2", steps=2).details["penalty"] == pytest.approx(30.165, abs=1e-3)
    session = first_example().decide("hold", objective="z1", steps=100)
    assert session.current.efficient
    assert session.details["steps"] < 100


def test_finish_shares_the_losses_as_max_loss_does():
    session = first_example()
    lost = np.array(session.f) - session.decide("finish").f
    assert (lost[0] / lost[1], session.current.efficient) == (pytest.approx(2 / 3), True)


@pytest.fixture
def inside():
    """An ideal that is easily met makes the start a feasible, dominated point."""
    return first_example(ideal={"z1": 7, "z2": 7}, nadir={"z1": 0, "z2": 0})


def test_improving_goes_by_steps_until_no_objective_can_gain(inside):
    assert (inside.current.feasible, inside.current.efficient) == (True, False)
    x, f = np.array(inside.x), np.array(inside.f)
    inside.decide("improve", objective="z1")
    assert np.linalg.norm(inside.x - x) == pytest.approx(inside.details["delta"])
    assert (inside.f >= f - 1e-9).all()
    assert inside.f[0] > f[0] + 1
    assert inside.decide("improve", objective="z2", steps=100).current.efficient


def test_finishing_from_a_feasible_point_makes_nothing_worse(inside):
    before = np.array(inside.f)
    assert (inside.decide("finish").f > before).all()
    assert inside.current.efficient


def test_a_failing_cone_solver_costs_a_step_but_not_the_session(monkeypatch, inside):
    monkeypatch.setattr(clarabel, "solve", lambda program, seconds: SolverResult("failed"))
    before = inside.f[0]
    assert inside.decide("improve", objective="z1").f[0] > before
    session = first_example().decide("hold", objective="z1", steps=5)
    assert (session.details["steps"], session.current.feasible) == (0, False)
    assert "holds 'z1' lowers the penalty" in session.state.warnings[0]
    assert session.decide("finish").current.efficient


def test_a_model_without_a_utopian_point_names_the_objectives_to_blame():
    opposed = model({"more": "max x + y", "other": "max z", "less": "min 2 x + 2 y"}, ["x + y + z <= 4"])
    with pytest.raises(StemwiseError, match=r"no utopian point: .* of 'more' and 'less' together") as caught:
        LocalSession(opposed, "utopian")
    assert (caught.value.code, caught.value.data) == ("no_utopian_point", {"objectives": ["more", "less"]})


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"penalties": {"C1": 2}}, "options.penalties: there is no constraint 'C1'; did you mean 'c1'"),
        ({"penalties": {"c1": 0}}, "options.penalties.c1: .* greater than"),
        ({"max_loss": {"z1": -1}}, "options.max_loss.z1: .* greater than"),
        ({"step": 0}, "options.step: .* greater than"),
    ],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(StemwiseError, match=words) as caught:
        first_example(**options)
    assert caught.value.code == "invalid_options"
