"""HiGHS through its own package. Unlike the one in OR-Tools it reports and takes incumbents, and can be interrupted."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol

import highspy
import numpy as np

from stemwise.problem.model import Vector
from stemwise_worker.solvers.program import LinearProgram, SolverResult
from stemwise_worker.tolerances import INTEGRAL, LEAST_TIME, PRICE, SUB_MIP_GAP

Options = Mapping[str, bool | float | str]

_STATUS: dict[str, Any] = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "infeasible_or_unbounded",
    "kTimeLimit": "stopped",
    "kInterrupt": "stopped",
    "kSolutionLimit": "stopped",
}
_SUB_MIP: Options = {
    "mip_rel_gap": SUB_MIP_GAP,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": INTEGRAL,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Observer(Protocol):
    """Called from inside a branch and bound, on the thread that runs it."""

    def found(self, x: Vector) -> None: ...

    def offer(self) -> Vector | None:
        """A feasible point that was found elsewhere."""

    def seconds(self, bound: float) -> float:
        """How much longer the search may go on."""


def branch_and_bound(program: LinearProgram, options: Options, hint: Vector | None, observer: Observer) -> SolverResult:
    if (solver := _loaded(program, observer.seconds(np.inf), options, hint)) is None:
        return _refusal(program)
    limit = [solver.getOptionValue("time_limit")[1]]

    def offer(event: Any) -> None:
        if (x := observer.offer()) is not None:
            event.data_in.setSolution(x)

    def check(event: Any) -> None:
        """HiGHS's own sub-MIPs call nobody back, but they inherit the time limit."""
        state = event.data_out
        event.interrupt((seconds := observer.seconds(-state.mip_dual_bound - program.constant)) <= 0)
        if (end := state.running_time + max(seconds, 0.0)) < limit[0] - 0.5:
            limit[0] = end
            solver.setOptionValue("time_limit", end)

    solver.cbMipImprovingSolution.subscribe(lambda event: observer.found(np.array(event.data_out.mip_solution)))
    solver.cbMipInterrupt.subscribe(check)
    solver.cbMipUserSolution.subscribe(offer)
    return _integer_result(solver, program)


def sub_mip(program: LinearProgram, seconds: float, hint: Vector | None, go_on: Callable[[], bool]) -> SolverResult:
    """A quick search for a good point, which proves nothing."""
    if (solver := _loaded(program, seconds, _SUB_MIP, hint)) is None:
        return _refusal(program)
    solver.cbMipInterrupt.subscribe(lambda event: event.interrupt(not go_on()))
    return _integer_result(solver, program)


class LiveProgram:
    """A program without its integrality that stays loaded. A solve that has `stopped` goes on with the next call."""

    def __init__(self, program: LinearProgram) -> None:
        relaxed = LinearProgram(program.matrix, program.cost, program.lower, program.upper)
        self._solver = _loaded(relaxed, 1.0, {"primal_feasibility_tolerance": PRICE}, None)

    def solve(self, seconds: float) -> SolverResult:
        if (solver := self._solver) is None:
            return SolverResult("failed")
        solver.setOptionValue("time_limit", solver.getRunTime() + max(seconds, LEAST_TIME))
        solver.run()
        if (status := _STATUS.get(solver.getModelStatus().name, "failed")) != "optimal":
            return SolverResult(status)
        solution = solver.getSolution()
        return SolverResult(status, np.array(solution.col_value), -np.array(solution.row_dual))


def _integer_result(solver: Any, program: LinearProgram) -> SolverResult:
    solver.run()
    status, info = solver.getModelStatus(), solver.getInfo()
    feasible = info.primal_solution_status == highspy.kSolutionStatusFeasible
    solver.clearCallbacks()  # They refer to the solver, whose memory would otherwise wait for the collector.
    return SolverResult(
        _STATUS.get(status.name, "failed"),
        np.array(solver.getSolution().col_value if feasible and status.name != "kUnbounded" else []),
        bound=-info.mip_dual_bound - program.constant if info.valid and info.mip_node_count >= 0 else np.inf,
        detail=f"HiGHS: {solver.modelStatusToString(status)}",
    )


def _refusal(program: LinearProgram) -> SolverResult:
    if (program.lower > program.upper).any():
        return SolverResult("infeasible")
    return SolverResult("failed", detail="HiGHS refused the program's coefficients")


def _loaded(program: LinearProgram, seconds: float, options: Options, hint: Vector | None) -> Any:
    """It minimises the negative cost, so that a bound has the same sign in a callback as after the solve."""
    matrix, lower, upper, width = program.matrix, program.lower, program.upper, program.width
    if (lower > upper).any():
        return None
    solver: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, "threads": 1, "time_limit": max(seconds, LEAST_TIME), **options}.items():
        solver.setOptionValue(name, value)
    integer = np.zeros(width, np.int32) if program.integer is None else program.integer.astype(np.int32)
    shape = (width, matrix.shape[0], matrix.nnz, int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize))
    bounds = (lower[:width], upper[:width], lower[width:], upper[width:])
    entries = (matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data)
    if (
        solver.passModel(*shape, -program.constant, -program.cost, *bounds, *entries, integer)
        == highspy.HighsStatus.kError
    ):
        return None
    if hint is not None:
        solver.setSolution(hint.size, np.arange(hint.size, dtype=np.int32), hint)
    return solver
