"""Subproblems whose numbers lie far apart."""

import numpy as np
import pytest

from stemwise.methods.scalarise import minimax, projection
from tests.support.driver import Bench
from tests.support.models import model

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
