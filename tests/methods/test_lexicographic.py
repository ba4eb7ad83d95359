"""Priorities, weights and tolerances, against one SciPy solve for each level."""

import numpy as np
import pytest

from stemwise.errors import StemwiseError
from stemwise.formats.reading import read_model
from tests.support.driver import LocalSession
from tests.support.models import model, public_model
from tests.support.reference import random_model

SQUARE = model({"a": "max x", "b": "min 20 - y"}, ["x + y <= 15", "x <= 10", "y <= 10"])
FILE = b"""Maximize multi-objectives
 waste: Priority=1 Weight=-1
  x
 profit: Priority=2 Weight=1 AbsTol=3 RelTol=0
  3 x + 2 y
Subject To
 hours: x + y <= 8
End
"""


def values(session):
    return [level["value"] for level in session.details["levels"]]


def check_levels(seed, integer):
    dense, rng = random_model(seed, integer=integer), np.random.default_rng(seed)
    count, sizes = len(dense.gains), np.abs(dense.factors)
    priorities, weights = rng.integers(0, 3, count), np.append(1.0, rng.choice([0, 0.5, 1, 3], count - 1))
    absolute, relative = rng.choice([0, 0, 1e-6, 1.5], count), rng.choice([0, 0, 0.01], count)
    options = {
        "priorities": priorities,
        "weights": weights / sizes,
        "absolute_tolerances": absolute * sizes,
        "relative_tolerances": relative,
    }
    named = {field: {f"f{i}": float(value) for i, value in enumerate(each)} for field, each in options.items()}
    session = LocalSession(dense.document(), "lexicographic", **named)
    plan, held, floors = dense.plain(session.current.objectives), [], []
    for priority in sorted(set(priorities[weights > 0]), reverse=True):
        shares = weights * (priorities == priority)
        cost = shares @ dense.gains
        best = cost @ dense.maximise(cost, held, floors)
        size = abs(best + shares @ (dense.constants / dense.factors))
        held.append(cost)
        floors.append(best - max((shares * absolute).max(), relative[shares > 0].max() * size, 1e-9))
        assert shares @ plan >= floors[-1] - 1e-4
    assert shares @ plan == pytest.approx(best, abs=1e-4)
    assert session.current.efficient
    assert dense.improvement(plan - 1e-8) < 1e-4
    assert dense.violation(session.x) < 1e-6


@pytest.mark.parametrize(("seed", "integer"), [*((seed, False) for seed in range(12)), *((s, True) for s in range(4))])
def test_each_level_keeps_to_its_tolerance_and_the_plan_is_efficient(seed, integer):
    check_levels(seed, integer)


def test_without_priorities_the_order_is_the_declared_one_in_one_job():
    session = LocalSession(SQUARE, "lexicographic")
    assert (session.f, len(session.rounds)) == ([10, 15], 2)


def test_a_decision_changes_only_what_it_names():
    session = LocalSession(SQUARE, "lexicographic", priorities={"b": 1})
    assert session.f == [5, 10]
    assert session.decide("prioritise", relative_tolerances={"b": 0.2}).f == pytest.approx([7, 12])
    assert session.details["levels"][0] == {
        "priority": 1,
        "objectives": ["b"],
        "best": 10,
        "allowed_loss": 2,
        "value": pytest.approx(12),
    }
    assert session.decide("prioritise", absolute_tolerances={"b": 3}).f == pytest.approx([8, 13])
    assert session.decide("prioritise", absolute_tolerances={"b": 1e30}).f == pytest.approx([10, 15])


def test_a_file_gives_the_ranking_and_options_replace_it():
    read = read_model(FILE, filename="plan.lp")
    assert LocalSession(read, "lexicographic").current.objectives == pytest.approx({"waste": 5, "profit": 21})
    assert LocalSession(read, "lexicographic", absolute_tolerances={"profit": 0}).f == [8, 24]


@pytest.mark.parametrize(
    ("first_level", "plan"),
    [
        ("f: Priority=2 Weight=5 AbsTol=15\n x", [9, 3]),
        ("f: Priority=2 Weight=0.25 AbsTol=1\n x", [8, 4]),
        ("f: Priority=2 Weight=-2 AbsTol=4\n - x", [10, 2]),
        ("f: Priority=2 Weight=2 AbsTol=6\n x\n h: Priority=2 Weight=4 AbsTol=3\n 0.25 x", [10, 2]),
    ],
)
def test_a_tolerance_in_a_file_is_slack_on_the_weighted_sum(first_level, plan):
    text = f"Maximize multi-objectives\n {first_level}\n g: Priority=1\n y\nst\n x + y <= 12\nGenerals\n x y\nEnd"
    assert list(LocalSession(read_model(text.encode()), "lexicographic").x) == pytest.approx(plan)


def test_the_file_that_gurobi_wrote_gives_its_listed_levels():
    read = public_model("lp/gurobi_multiobj.lp")
    zero = {objective.name: 0 for objective in read.objectives}
    session = LocalSession(read, "lexicographic")
    assert [level["allowed_loss"] for level in session.details["levels"]] == pytest.approx([1, 3, 0])
    assert values(session)[0] >= 9
    assert values(session.decide("prioritise", absolute_tolerances=zero, relative_tolerances=zero)) == [10, 9.25, 6]


def test_an_objective_without_weight_still_takes_what_is_free():
    assert LocalSession(SQUARE, "lexicographic", weights={"a": 0}).f == [5, 10]


def test_some_objective_needs_a_weight():
    with pytest.raises(StemwiseError, match=r"options\.weights: at least one") as caught:
        LocalSession(SQUARE, "lexicographic", weights={"a": 0, "b": 0})
    assert caught.value.code == "invalid_options"
    with pytest.raises(StemwiseError, match="weights: at least one") as caught:
        LocalSession(SQUARE, "lexicographic", weights={"a": 0}).decide("prioritise", weights={"b": 0})
    assert caught.value.code == "invalid_decision"


@pytest.mark.parametrize("kind", ["continuous", "integer"])
def test_an_objective_that_only_higher_priorities_bound_is_served(kind):
    variables = [{"name": name, "type": kind} for name in "xy"]
    endless = model({"cost": "min x", "output": "max y"}, ["x >= 2", "y <= 3 x"], variables)
    session = LocalSession(endless, "lexicographic")
    assert session.f == [2, 6]
    assert ["only higher priorities bound 'output'" in text for text in session.state.tables.warnings] == [True]
    assert session.decide("prioritise", absolute_tolerances={"cost": 1}).f == [3, 9]
    with pytest.raises(StemwiseError, match="'output' is unbounded") as caught:
        LocalSession(endless, "lexicographic", priorities={"output": 1})
    assert caught.value.code == "unbounded_objective"


def test_an_infeasible_model_is_called_so():
    with pytest.raises(StemwiseError) as caught:
        LocalSession(model({"a": "max x", "b": "max y"}, ["x <= -1"]), "lexicographic")
    assert caught.value.code == "infeasible"
