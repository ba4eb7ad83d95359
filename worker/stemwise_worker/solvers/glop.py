"""GLOP: the simplex method, and the one OR-Tools solver that starts from a basis."""

from ortools.math_opt import parameters_pb2

from stemwise_worker.solvers import mathopt
from stemwise_worker.solvers.program import Basis, LinearProgram, SolverResult
from stemwise_worker.tolerances import PRICE


def solve(program: LinearProgram, seconds: float, *, basis: Basis | None = None, dual: bool = False) -> SolverResult:
    settings = mathopt.parameters(seconds)
    settings.glop.use_dual_simplex = dual
    settings.glop.primal_feasibility_tolerance = PRICE
    settings.glop.dual_feasibility_tolerance = PRICE
    settings.glop.max_number_of_iterations = 10_000 + 20 * sum(program.matrix.shape)  # It can cycle.
    if basis is not None:
        settings.glop.use_scaling = False  # The layout has scaled it once for all.
    return mathopt.solve(program, parameters_pb2.SOLVER_TYPE_GLOP, settings, basis=basis)
