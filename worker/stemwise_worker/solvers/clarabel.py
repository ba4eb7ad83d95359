"""Clarabel: a linear or quadratic cost over linear rows and a ball."""

from dataclasses import dataclass

import clarabel
import numpy as np
from scipy.sparse import csr_array, diags_array, vstack

from stemwise.problem.model import Vector
from stemwise_worker.solvers.program import SolverResult
from stemwise_worker.tolerances import CONE, LEAST_TIME

_MOST_ITERATIONS = 150


@dataclass(frozen=True, eq=False)
class ConeProgram:
    """Minimise `cost @ y + |lengths * y|^2 / 2` with `lower <= matrix @ y <= upper`.

    With `ball`, the cost is linear and `|lengths * y| <= 1` is a constraint instead.
    """

    cost: Vector
    matrix: csr_array
    lower: Vector
    upper: Vector
    lengths: Vector
    ball: bool


def solve(program: ConeProgram, seconds: float) -> SolverResult:
    """A `failed` result may still hold the last iterate, for a caller that can check it."""
    matrix, lower, upper = program.matrix, program.lower, program.upper
    equal = lower == upper
    above, below = np.isfinite(lower) & ~equal, np.isfinite(upper) & ~equal
    rows, limits = [matrix[equal], -matrix[above], matrix[below]], [upper[equal], -lower[above], upper[below]]
    cones = [clarabel.ZeroConeT(int(equal.sum())), clarabel.NonnegativeConeT(int(above.sum() + below.sum()))]
    if program.ball:
        measured = diags_array(program.lengths, format="csr")[program.lengths > 0]
        rows += [csr_array((1, matrix.shape[1])), measured]
        limits += [np.ones(1), np.zeros(measured.shape[0])]
        cones.append(clarabel.SecondOrderConeT(1 + measured.shape[0]))
    curvature = diags_array(program.lengths**2 * (not program.ball), format="csc")
    curvature.eliminate_zeros()

    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.time_limit = max(seconds, LEAST_TIME)
    settings.max_iter = _MOST_ITERATIONS
    settings.max_threads = 1
    settings.direct_solve_method = "qdldl"
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = CONE
    solver = clarabel.DefaultSolver(
        curvature, program.cost, vstack(rows, format="csc"), np.concatenate(limits), cones, settings
    )
    solution = solver.solve()
    status, y = str(solution.status), np.array(solution.x)
    if status.endswith("PrimalInfeasible"):
        return SolverResult("infeasible")
    if status == "MaxTime":
        return SolverResult("stopped")
    if status.endswith("DualInfeasible") or not np.isfinite(y).all():
        return SolverResult("failed", detail=status)
    return SolverResult(
        "optimal" if status.endswith("Solved") else "failed", y, iterations=solution.iterations, detail=status
    )
