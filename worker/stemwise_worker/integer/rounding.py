"""From a solver's point, whose integers are only nearly whole, to a plan."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stemwise.problem.model import Vector
from stemwise_worker.clock import Clock
from stemwise_worker.integer.tightening import without_fixed
from stemwise_worker.linear.simplex import Simplex
from stemwise_worker.linear.stages import maximise
from stemwise_worker.solvers.program import LinearProgram, SolverResult

_POLISH_SECONDS = 1.0


def polish(program: LinearProgram, x: Vector, costs: Sequence[Vector], clock: Clock) -> SolverResult:
    """Round the integers and solve for the rest, so that 53.999998 is never reported or held.

    If that fails, the result is the rounded point as `feasible`. Either way the caller has yet to judge the plan.
    """
    assert program.integer is not None
    whole = np.flatnonzero(program.integer)
    lower, upper, x = program.lower.copy(), program.upper.copy(), x.copy()
    lower[whole] = upper[whole] = x[whole] = np.rint(x[whole]) + 0.0
    if (lower[: x.size] == upper[: x.size]).all():
        return SolverResult("optimal", x)
    rest = without_fixed(replace(program, lower=lower, upper=upper))
    simplex = Simplex(Clock(max(clock.left, _POLISH_SECONDS)))
    best = maximise(simplex, replace(rest, integer=None), [np.where(program.integer, 0.0, cost) for cost in costs])
    if best.found:
        best.x[whole] = x[whole]
    return best if best.found or best.status == "unbounded" else SolverResult("feasible", x)
