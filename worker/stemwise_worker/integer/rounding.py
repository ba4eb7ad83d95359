"""From a solver's point, whose integers are only nearly whole, to a plan."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from stemwise.problem.model import Vector
from stemwise_worker.clock import Clock
from stemwise_worker.integer.tightening import without_fixed
from stemwise_worker.linear.simplex import Simplex
from stemwise_worker.linear.stages import maximise
from stemwise_worker.solvers.program import LinearProgram, SolverResult
from stemwise_worker.tolerances import INTEGRAL

_POLISH_SECONDS = {True: 0.25, False: 1.0}
"""However late it is: with a deadline, and without."""


def polish(program: LinearProgram, x: Vector, costs: Sequence[Vector], clock: Clock) -> SolverResult:
    """Round the integers and solve for the rest, so that 53.999998 is never reported or held.

    If that fails, the result is the rounded point as `feasible`. Either way the caller has yet to judge the plan.
    """
    assert program.integer is not None
    whole = np.flatnonzero(program.integer)
    lower, upper, x = program.lower.copy(), program.upper.copy(), x.copy()
    lower[whole] = upper[whole] = x[whole] = np.clip(np.rint(x[whole]), lower[whole], upper[whole]) + 0.0
    if (lower[: x.size] == upper[: x.size]).all():
        return SolverResult("optimal", x)
    rest = without_fixed(replace(program, lower=lower, upper=upper))
    simplex = Simplex(Clock(max(clock.left, _POLISH_SECONDS[clock.hurried])))
    best = maximise(simplex, replace(rest, integer=None), [np.where(program.integer, 0.0, cost) for cost in costs])
    if best.found:
        best.x[whole] = x[whole]
    if best.unproved == "time" and best.bound == np.inf:  # Stopped on its way, it may be worse than it began.
        return SolverResult("feasible", x)
    return best if best.found or best.status == "unbounded" else SolverResult("feasible", x)


def leaks(program: LinearProgram, x: Vector) -> tuple[NDArray[np.intp], Vector]:
    """The integers to blame for what rounding `x` breaks or loses, the worst first, and the side that each leans to.

    A broken row blames the integer with the largest coefficient that has room to mend it.
    """
    assert program.integer is not None
    width, entries = program.width, program.matrix.tocoo()
    rounded = np.where(program.integer, np.rint(x), x)
    rows = program.matrix @ rounded
    over, under = rows - program.upper[width:], program.lower[width:] - rows
    allowed = 2 * INTEGRAL * np.maximum(abs(program.matrix) @ np.where(program.integer, 0.0, np.abs(x)), 1.0)
    broken = np.where(np.maximum(over, under) > allowed, np.maximum(over, under), 0.0)
    sides = np.sign(entries.data) * np.where(over > under, -1.0, 1.0)[entries.row]
    moved = rounded[entries.col] + sides
    free = (moved >= program.lower[entries.col]) & (moved <= program.upper[entries.col])
    blamed = np.flatnonzero(program.integer[entries.col] & free & (broken[entries.row] > 0))
    blamed = blamed[np.lexsort((-np.abs(entries.data[blamed]), -broken[entries.row[blamed]]))]
    blamed = blamed[np.sort(np.unique(entries.row[blamed], return_index=True)[1])]
    lost = program.cost * (x - rounded)
    losing = np.flatnonzero((lost > INTEGRAL) & (program.lower[:width] < program.upper[:width]))
    columns = np.concatenate([entries.col[blamed], losing])
    first = np.sort(np.unique(columns, return_index=True)[1])
    return columns[first], np.concatenate([sides[blamed], np.sign(x - rounded)[losing]])[first]
