"""Judging known plans without a solver, and keeping their number bounded."""

import numpy as np
import pytest

from stemwise.subproblem import Form, Optimise, Result
from stemwise.subproblem.anytime import best_known
from stemwise.subproblem.archive import MOST_BYTES, MOST_PLANS, KnownPlan, surplus
from stemwise.subproblem.ranking import room, score
from stemwise.subproblem.scalarise import minimax
from tests.support.driver import LocalSession


def noise(one, other):
    return 1e-9 * np.maximum(np.abs(one), np.abs(other))


def plans(points, **fields):
    return [KnownPlan(plan=f"found:{at}", gains=list(each), found=at, **fields) for at, each in enumerate(points)]


def choice_among(points):
    """A model whose plans are exactly these points."""
    names = [f"p{at}" for at in range(len(points))]
    return {
        "variables": [{"name": name, "type": "binary"} for name in names],
        "objectives": [
            {"name": f"f{at}", "sense": "max", "terms": dict(zip(names, column.tolist(), strict=True))}
            for at, column in enumerate(points.T)
        ],
        "constraints": [{"terms": dict.fromkeys(names, 1), "lower": 1, "upper": 1}],
    }


@pytest.mark.parametrize("method", ["stem", "improved-stem", "istm", "nimbus", "reference-point", "lexicographic"])
@pytest.mark.parametrize("seed", range(2))
def test_with_every_plan_known_the_archive_answers_as_the_solver_does(method, seed):
    points = np.random.default_rng(seed).uniform(1, 50, (25, 3)).round(3)
    session = LocalSession(choice_among(points), method)
    if "relax" in session.state.question.actions:
        session.decide("relax", relax={"f0": "40%"})
    for subproblem in (each for jobs in session.rounds for each in jobs):
        assert best_known(subproblem, plans(points), noise).gains == pytest.approx(session.solve(subproblem).gains)


def test_a_plan_below_a_floor_does_not_fit():
    step = Optimise(stages=[Form(gains={0: 1.0})], floors={1: 5.0})
    assert best_known(step, plans([(9, 4), (3, 5)]), noise).gains == [3, 5]
    assert best_known(step, plans([(9, 4)]), noise) is None


def test_an_unproved_result_gives_way_to_a_plan_that_dominates_it():
    step = minimax(np.array([10.0, 10.0]), np.array([0.5, 0.5]), keep_plan=True)
    found = Result(status="feasible", unproved="time", gains=[4, 6], before=[4, 6], plan="plan:own")
    assert best_known(step, plans([(4, 7), (4, 9), (1, 10)]), noise, found=found).plan == "found:1"
    assert best_known(step, plans([(3, 9)]), noise, found=found).plan == "plan:own"


@pytest.mark.parametrize("seed", range(20))
def test_no_plan_is_better_by_more_than_the_room_in_all_objectives(seed):
    rng = np.random.default_rng(seed)
    points, weights = rng.uniform(0, 100, (40, 3)), rng.uniform(0.1, 1, 3)
    step = minimax(points.max(axis=0), weights) if seed % 2 else Optimise(stages=[Form(gains=dict(enumerate(weights)))])
    bound = score(step, points, noise).values[:, 0].max()
    for plan in points:
        amounts = np.array([*room(step, plan, bound, np.ptp(points, axis=0), noise).values()])
        assert not (points > plan + amounts + 1e-6).all(axis=1).any()


def test_the_archive_forgets_dominated_plans_first_and_never_an_extreme():
    angles = np.linspace(0, np.pi / 2, 100)
    efficient = 100 * np.column_stack([np.cos(angles), np.sin(angles)])
    known = plans([(-5, -5), *efficient, *np.random.default_rng(0).uniform(0, 50, (300, 2))])
    forgotten = surplus(known)
    assert len(known) - len(forgotten) == MOST_PLANS
    assert min(each.found for each in forgotten) > 100


def test_large_plans_are_bounded_by_their_bytes():
    known = plans([(at, -at) for at in range(10)], size=MOST_BYTES // 4)
    assert len(surplus(known)) == 6
