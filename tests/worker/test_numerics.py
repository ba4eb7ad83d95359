"""Subproblems whose numbers lie far apart."""

import numpy as np
import pytest

from stemwise.subproblem.scalarise import minimax, projection
from stemwise_worker.solvers import highs, highspy
from stemwise_worker.solvers.program import SolverResult
from tests.support.driver import Bench, LocalSession
from tests.support.models import example, model

PENTAGON = model({"a": "max x", "b": "max y"}, ["-x + 2 y <= 14", "x + 3 y <= 26", "2 x + y <= 17", "x - y <= 4"])


@pytest.mark.parametrize("ratio", [1e-6, 1e-9, 1e-12])
def test_weights_far_apart_still_decide_the_plan(ratio):
    bench, ideal = Bench(PENTAGON), np.array([7.0, 8.0])
    near_a = bench.solve(projection(ideal, np.array([ratio, 5.0]), efficiency=[0.2, 0.2]))
    assert (near_a.gains, near_a.extras) == (pytest.approx([7, 3], abs=1e-5), pytest.approx([1], abs=1e-5))
    near_b = bench.solve(minimax(ideal, np.array([ratio, 1.0]), efficiency=[0.2, 0.2]))
    assert near_b.gains == pytest.approx([2, 8], abs=1e-4)
    floored = bench.solve(minimax(ideal, np.array([ratio, 1.0]), floors={0: 5.0}, efficiency=[0.2, 0.2]))
    assert floored.gains == pytest.approx([5, 7], abs=1e-6)


def test_scip_takes_over_when_highs_denies_a_plan_that_is_known_to_exist(monkeypatch):
    whole = PENTAGON | {"variables": [{"name": name, "type": "integer"} for name in "xy"]}
    session = LocalSession(whole, "stem", scaling="range")
    assert session.f == [5, 7]
    monkeypatch.setattr(highs, "solve_integer", lambda *_, **__: SolverResult("infeasible"))
    monkeypatch.setattr(highspy, "branch_and_bound", lambda *_: SolverResult("infeasible"))
    assert session.decide("relax", relax={"b": 2}).f == [6, 5]
    assert session.current.efficient


def test_a_plan_has_no_round_off():
    assert all(value == 0 or value > 1e-3 for value in LocalSession(example("production-plan")).x)
