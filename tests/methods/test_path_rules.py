"""The rules for all methods, on the four that steer by levels or walk through decision space."""

import tracemalloc

import numpy as np
import pytest

from stemwise.errors import StemwiseError
from stemwise.subproblem import Effort
from tests.support.driver import LocalSession
from tests.support.models import example, model

METHODS = ["reference-point", "pareto-race", "interior", "utopian"]
SQUARE = ["x + y <= 15", "x <= 10", "y <= 10"]


def take_a_step(session):
    first = session.problem.names[0]
    action, fields = {
        "reference-point": ("aspire", {"levels": {first: session.payoff.nadir[first]}}),
        "pareto-race": ("race", {"direction": {first: 1}, "offset": 0}),
        "interior": ("step", {"steps": 3}),
        "utopian": ("hold", {"objective": first}),
    }[session.state.method]
    return session.decide(action, **fields)


def reach_a_plan(session):
    take_a_step(session)
    return session.decide("finish") if "finish" in session.state.question.actions else session


@pytest.mark.parametrize("method", METHODS)
def test_where_nothing_conflicts_the_ideal_is_offered(method):
    session = LocalSession(model({"a": "max x", "b": "min 3 - y"}, ["x <= 2", "y <= 1"]), method)
    assert (session.f, session.x, session.current.efficient) == ([2, 2], [2, 1], True)
    assert "do not conflict" in session.state.question.text


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("odd", ["max 0 * x + 7", "max x", "min 1e12 - x", "max 1e9 * x", "max 1e-9 * y", "max z"])
def test_an_empty_repeated_constant_or_huge_objective_is_ordinary(method, odd):
    session = reach_a_plan(LocalSession(model({"a": "max x", "b": "max y", "c": odd}, [*SQUARE, "z <= 1"]), method))
    assert (session.f[0] + session.f[1], session.current.efficient, session.state.warnings) == (
        pytest.approx(15),
        True,
        [],
    )


@pytest.mark.parametrize("method", METHODS)
def test_an_objective_unbounded_in_its_bad_direction_is_ordinary(method):
    session = reach_a_plan(LocalSession(model({"a": "min x", "b": "min y"}, ["x + y >= 4"]), method))
    assert (sum(session.f), session.current.efficient) == (pytest.approx(4), True)


@pytest.mark.parametrize("method", METHODS[:3])
def test_the_efficiency_step_can_be_left_out(method):
    session = reach_a_plan(LocalSession(example("five-limits"), method, efficient=False))
    assert (session.current.feasible, session.current.efficient) == (True, None)


@pytest.mark.parametrize("method", METHODS[1:])
@pytest.mark.parametrize(("objective", "kind"), [("max x", "integer"), ("max sqrt(x)", "continuous")])
def test_only_linear_models_are_served(method, objective, kind):
    other = model({"a": objective, "b": "max y"}, SQUARE, [{"name": "x", "type": kind}, {"name": "y"}])
    with pytest.raises(StemwiseError, match=r"use one of .*reference-point") as caught:
        LocalSession(other, method)
    assert caught.value.code == "unsupported"


def test_a_walk_that_meets_the_time_limit_says_so():
    session = LocalSession(example("five-limits"), "interior")
    session.effort = Effort(time_limit=1e-9)
    assert "time limit after 0 of its steps" in take_a_step(session).state.warnings[0]


@pytest.mark.parametrize(("method", "name"), [("pareto-race", "five-limits"), ("utopian", "utopian-two")])
def test_a_step_without_time_fails_as_time_limit(method, name):
    session = LocalSession(example(name), method)
    session.effort = Effort(time_limit=1e-9)
    with pytest.raises(StemwiseError) as caught:
        take_a_step(session)
    assert caught.value.code == "time_limit"


@pytest.mark.parametrize("method", METHODS[1:])
def test_a_step_builds_no_dense_matrix_even_with_a_dense_row_and_column(method):
    count = 2500
    worth = np.random.default_rng(0).uniform(1, 2, (2, count)).tolist()
    names = [f"x{j}" for j in range(count)]
    wide = {
        "objectives": [
            {"name": f"f{i}", "sense": "max", "terms": dict(zip(names, row, strict=True))}
            for i, row in enumerate(worth)
        ],
        "constraints": [
            *({"terms": {name: 1, "shared": -1}, "upper": 1} for name in names),
            {"terms": dict.fromkeys(names, 1) | {"shared": 2 * count}, "upper": 50},
        ],
    }
    session = LocalSession(wide, method, **({"max_solves": 4} if method == "pareto-race" else {}))
    before = session.f
    tracemalloc.start()
    try:
        take_a_step(session)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert session.f != before
    assert peak < 8 * count**2 / 4
