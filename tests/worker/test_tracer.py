"""The tracer on what Pareto Race does not ask of it: moving floors, and corners that only the efficiency step makes."""

import numpy as np
import pytest

from stemwise.subproblem import Form, Optimise
from stemwise.subproblem.trace import Trace, TracedPath
from tests.support.driver import Bench
from tests.support.models import model


def test_a_falling_floor_is_followed_through_the_corners_of_every_stage():
    # b gains until a = 6; what is freed after that goes to c, until a = 3.
    rows = ["x + y + z <= 10", "y <= 4", "z <= 3"]
    bench = Bench(model({"a": "max x", "b": "max y", "c": "max 1000 z + 5"}, rows))
    start = Optimise(stages=[Form(gains={1: 1})], floors={0: 10}, efficiency=[0.1, 0.25, 1 / 3000])
    trace = Trace(optimise=start, floor_rates={0: -10}, scale=[10, 4, 3000], most_solves=20)
    path = TracedPath.model_validate(bench.solve(trace).data)
    assert path.positions == pytest.approx([0, 0.4, 0.7], abs=1e-12)
    assert path.gains == pytest.approx(np.array([[10, 0, 5], [6, 4, 5], [3, 4, 3005]]), abs=1e-9)
    assert (path.settled, path.cut) == (True, None)
