"""HiGHS, as OR-Tools ships it: integer programs, large cold linear ones, and a second opinion on GLOP."""

from ortools.math_opt import parameters_pb2

from stemwise.problem.model import Vector
from stemwise_worker.solvers import mathopt
from stemwise_worker.solvers.program import LinearProgram, SolverResult

_SMALL_COEFFICIENTS = 2000
_FOR_LARGE_MODELS = (
    "mip_allow_restart",
    "mip_heuristic_run_feasibility_jump",
    "mip_heuristic_run_rens",
    "mip_heuristic_run_rins",
    "mip_heuristic_run_root_reduced_cost",
)
"""On small knapsacks these took up to eight times as long as the search itself."""


def solve_linear(
    program: LinearProgram, seconds: float, *, barrier: bool = False, presolve: bool = True
) -> SolverResult:
    settings = mathopt.parameters(seconds)
    settings.highs.int_options["threads"] = 1
    settings.highs.string_options["presolve"] = "on" if presolve else "off"
    settings.highs.string_options["solver"] = "ipm" if barrier else "simplex"
    settings.highs.double_options["dual_feasibility_tolerance"] = 1e-9
    return mathopt.solve(program, parameters_pb2.SOLVER_TYPE_HIGHS, settings)


def solve_integer(
    program: LinearProgram, seconds: float, *, gap: float = 0.0, hint: Vector | None = None, presolve: bool = True
) -> SolverResult:
    settings = mathopt.parameters(seconds)
    settings.relative_gap_tolerance = gap
    settings.absolute_gap_tolerance = 0.0
    settings.highs.int_options["threads"] = 1
    settings.highs.string_options["presolve"] = "on" if presolve else "off"
    if program.matrix.nnz <= _SMALL_COEFFICIENTS:
        for option in _FOR_LARGE_MODELS:
            settings.highs.bool_options[option] = False
    settings.highs.double_options["mip_feasibility_tolerance"] = 1e-8
    return mathopt.solve(program, parameters_pb2.SOLVER_TYPE_HIGHS, settings, hint=hint)
