"""SCIP, as OR-Tools ships it: slower than HiGHS on the models measured, and so only a second opinion on it."""

from ortools.math_opt import parameters_pb2

from stemwise.problem.model import Vector
from stemwise_worker.solvers import mathopt
from stemwise_worker.solvers.program import LinearProgram, SolverResult
from stemwise_worker.tolerances import INTEGRAL


def solve_integer(
    program: LinearProgram, seconds: float, *, gap: float = 0.0, hint: Vector | None = None
) -> SolverResult:
    settings = mathopt.parameters(seconds)
    settings.relative_gap_tolerance = gap
    settings.absolute_gap_tolerance = 0.0
    settings.gscip.real_params["numerics/feastol"] = INTEGRAL
    settings.gscip.bool_params["misc/catchctrlc"] = False
    return mathopt.solve(program, parameters_pb2.SOLVER_TYPE_GSCIP, settings, hint=hint)
