"""HiGHS, as OR-Tools ships it: integer programs, large cold linear ones, and a second opinion on GLOP."""

from ortools.math_opt import parameters_pb2

from stemwise.problem.model import Vector
from stemwise_worker.solvers import mathopt
from stemwise_worker.solvers.program import LinearProgram, SolverResult
from stemwise_worker.tolerances import INTEGRAL, PRICE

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
    settings.highs.double_options["dual_feasibility_tolerance"] = PRICE
    return mathopt.solve(program, parameters_pb2.SOLVER_TYPE_HIGHS, settings)


def is_small(program: LinearProgram) -> bool:
    return bool(program.matrix.nnz <= _SMALL_COEFFICIENTS)


def integer_options(program: LinearProgram, gap: float) -> dict[str, bool | float]:
    """For both builds of HiGHS."""
    options = {"mip_rel_gap": float(gap), "mip_abs_gap": 0.0, "mip_feasibility_tolerance": INTEGRAL}
    return {**options, **dict.fromkeys(_FOR_LARGE_MODELS if is_small(program) else (), False)}


def solve_integer(
    program: LinearProgram, seconds: float, *, gap: float = 0.0, hint: Vector | None = None, presolve: bool = True
) -> SolverResult:
    settings = mathopt.parameters(seconds)
    settings.highs.int_options["threads"] = 1
    settings.highs.string_options["presolve"] = "on" if presolve else "off"
    for name, value in integer_options(program, gap).items():
        (settings.highs.bool_options if isinstance(value, bool) else settings.highs.double_options)[name] = value
    return mathopt.solve(program, parameters_pb2.SOLVER_TYPE_HIGHS, settings, hint=hint)
