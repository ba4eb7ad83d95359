"""HiGHS, as OR-Tools ships it: integer programs, large cold linear ones, and a second opinion on GLOP."""

from ortools.math_opt import parameters_pb2

from stemwise.problem.model import Vector
from stemwise_worker.solvers import mathopt
from stemwise_worker.solvers.program import Outcome, Program


def solve_linear(program: Program, seconds: float, *, barrier: bool = False, presolve: bool = True) -> Outcome:
    settings = mathopt.parameters(seconds)
    settings.highs.int_options["threads"] = 1
    settings.highs.string_options["presolve"] = "on" if presolve else "off"
    settings.highs.string_options["solver"] = "ipm" if barrier else "simplex"
    settings.highs.double_options["dual_feasibility_tolerance"] = 1e-9
    return mathopt.solve(program, parameters_pb2.SOLVER_TYPE_HIGHS, settings)


def solve_integer(
    program: Program, seconds: float, *, gap: float = 0.0, hint: Vector | None = None, presolve: bool = True
) -> Outcome:
    settings = mathopt.parameters(seconds)
    settings.relative_gap_tolerance = gap
    settings.absolute_gap_tolerance = 0.0
    settings.highs.int_options["threads"] = 1
    settings.highs.string_options["presolve"] = "on" if presolve else "off"
    settings.highs.double_options["mip_feasibility_tolerance"] = 1e-8
    return mathopt.solve(program, parameters_pb2.SOLVER_TYPE_HIGHS, settings, hint=hint)
