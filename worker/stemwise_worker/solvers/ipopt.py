"""IPOPT through CasADi, with exact derivatives. No other module imports CasADi.

Only the `ipopt` plugin is ever loaded: CasADi's `highs` plugin crashes beside the HiGHS in OR-Tools.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

import casadi
import numpy as np
from scipy.sparse import csc_array, csr_array

from stemwise.problem.model import Vector
from stemwise_worker.clock import Clock
from stemwise_worker.tolerances import IPOPT_ACCEPTABLE, IPOPT_INSIDE, IPOPT_OPTIMAL, STILL_ITERATE

MOST_ITERATIONS = 500
_MOST_STILL_ITERATIONS = 25

Status = Literal["converged", "diverged", "infeasible", "stopped", "failed"]
_STATUS: dict[str, Status] = {
    "Solve_Succeeded": "converged",
    "Solved_To_Acceptable_Level": "converged",
    "Search_Direction_Becomes_Too_Small": "converged",
    "Diverging_Iterates": "diverged",
    "Infeasible_Problem_Detected": "infeasible",
}
_SETTINGS = {
    "print_level": 0,
    "sb": "yes",
    "option_file_name": "",  # Or an ipopt.opt in the working directory would be obeyed.
    "max_iter": MOST_ITERATIONS,
    "tol": IPOPT_OPTIMAL,
    "acceptable_tol": IPOPT_ACCEPTABLE,
    "acceptable_constr_viol_tol": IPOPT_INSIDE,
    "acceptable_iter": 8,
    "nlp_scaling_method": "none",
    "bound_relax_factor": 0.0,  # A bound is often the edge of a formula's domain.
    "bound_push": IPOPT_INSIDE,
    "bound_frac": IPOPT_INSIDE,
    "slack_bound_push": 1e-3,
    "slack_bound_frac": 1e-2,
    "mu_init": 1e-3,  # A stronger barrier draws every start to the same centre.
    "bound_mult_init_method": "mu-based",
    "watchdog_shortened_iter_trigger": 0,  # Its full steps cycle for ever around the tip of a distance.
    "mumps_mem_percent": 200,
}

Build = Callable[[Callable[[int], Any], Any, Callable[[float], Any]], Mapping[int, Any]]
"""Takes the symbol of a column, a library of functions and a maker of constants. Gives expressions by row."""


@dataclass(frozen=True, eq=False)
class Task:
    """Maximise `cost @ v`, where v holds the last rows of the functions and then the extras.

    The columns are the variables over `size`, then the extras. The rows are the other functions over `unit`, then
    `block @ v`.
    """

    size: Vector
    unit: Vector
    block: Vector
    cost: Vector
    lower: Vector
    upper: Vector
    row_lower: Vector
    row_upper: Vector


@dataclass(frozen=True, eq=False)
class NlpResult:
    """The last iterate, feasible or not. `duals` say how the cost moves with each row's limit."""

    status: Status
    columns: Vector
    duals: Vector


class Functions:
    """`linear @ x` plus the expressions of `build`. The linear part stays a sparse matrix."""

    def __init__(self, linear: csr_array, build: Build) -> None:
        self.height, self.width = height, width = linear.shape
        x = casadi.SX.sym("x", width)
        expressions = build(x.__getitem__, casadi, casadi.SX)
        self._rows = rows = sorted(expressions)
        curved = casadi.densify(casadi.vertcat(casadi.SX(0, 1), *(expressions[row] for row in rows)))
        weights = casadi.SX.sym("weights", len(rows))
        self._linear, self._matrix = linear, _constant(linear)
        self._spread = _constant(csr_array((np.ones(len(rows)), (rows, range(len(rows)))), shape=(height, len(rows))))
        self._curved = casadi.Function("curved", [x], [curved])
        self._slopes = casadi.Function("slopes", [x], [casadi.jacobian(curved, x)])
        hessian = casadi.triu(casadi.hessian(casadi.dot(weights, curved), x)[0])
        self._bends = casadi.Function("bends", [x, weights], [hessian])
        self._solver = lru_cache(maxsize=16)(self._make_solver)

    def values(self, points: Vector) -> Vector:
        """A column of values for each column of `points`."""
        values = self._linear @ points
        if self._rows:
            values[self._rows] += self._curved(points).full()
        return values

    def solve(self, task: Task, start: Vector, clock: Clock) -> NlpResult:
        places = np.nonzero(task.block.T)
        pattern = (tuple(places[1].tolist()), tuple(places[0].tolist()))
        solver, watch = self._solver(task.unit.size, task.block.shape, *pattern)
        watch.begin(clock)
        found = solver(
            x0=start,
            p=np.concatenate([task.size, 1 / task.unit, task.block.T[places], task.cost]),
            lbx=task.lower,
            ubx=task.upper,
            lbg=task.row_lower,
            ubg=task.row_upper,
        )
        status = _STATUS.get(solver.stats()["return_status"], "failed" if clock.left > 0 else "stopped")
        return NlpResult(status, found["x"].full().ravel(), found["lam_g"].full().ravel())

    def _make_solver(
        self, plain: int, shape: tuple[int, int], rows: Sequence[int], columns: Sequence[int]
    ) -> tuple[Any, "_Watch"]:
        """Scales and weights are parameters, so one solver serves every task with this pattern of `block`."""
        count = self.height - plain
        extras = shape[1] - count
        w = casadi.MX.sym("w", self.width + extras)
        p = casadi.MX.sym("p", self.width + plain + len(rows) + shape[1])
        size, scale, entries, cost = casadi.vertsplit(
            p, np.cumsum([0, self.width, plain, len(rows), shape[1]]).tolist()
        )
        block = casadi.MX(casadi.Sparsity.triplet(*shape, list(rows), list(columns)), entries)
        to_rows = casadi.diagcat(casadi.diag(scale), block)
        to_cost = casadi.horzcat(casadi.MX(1, plain), -cost.T)

        # CasADi would find these derivatives by colouring, which is slow on a large matrix with dense rows.
        x, sizes = size * w[: self.width], casadi.diag(size)
        values = casadi.vertcat(self._matrix @ x + self._spread @ self._curved(x), w[self.width :, 0])
        slopes = casadi.diagcat((self._matrix + self._spread @ self._slopes(x)) @ sizes, casadi.MX.eye(extras))
        f, g = casadi.densify(to_cost @ values), casadi.densify(to_rows @ values)
        on_cost, on_rows = casadi.MX.sym("on_cost"), casadi.MX.sym("on_rows", g.shape[0])
        weights = self._spread.T @ (to_cost.T * on_cost + to_rows.T @ on_rows)[: self.height]
        hessian = casadi.diagcat(sizes @ self._bends(x, weights) @ sizes, casadi.MX(extras, extras))
        watch = _Watch(w.shape[0])
        options = {
            "grad_f": casadi.Function("grad_f", [w, p], [f, casadi.densify((to_cost @ slopes).T)]),
            "jac_g": casadi.Function("jac_g", [w, p], [g, to_rows @ slopes]),
            "hess_lag": casadi.Function("hess_lag", [w, p, on_cost, on_rows], [hessian]),
            "iteration_callback": watch,
            "no_nlp_grad": True,
            "calc_lam_p": False,
            "print_time": False,
            "show_eval_warnings": False,
            "ipopt": _SETTINGS,
        }
        return casadi.nlpsol("solver", "ipopt", {"x": w, "p": p, "f": f, "g": g}, options), watch


class _Watch(casadi.Callback):  # type: ignore[misc]
    """Stops a solve when the job's time is up, or when it has stopped moving, as it does on a kink."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self._width = width
        self.begin(Clock(0.0))
        self.construct("watch", {})

    def begin(self, clock: Clock) -> None:
        self._clock, self._anchor, self._still = clock, np.zeros(self._width), 0

    def get_n_in(self) -> int:
        return int(casadi.nlpsol_n_out())

    def get_sparsity_in(self, index: int) -> Any:
        return casadi.Sparsity.dense(self._width) if casadi.nlpsol_out(index) == "x" else casadi.Sparsity(0, 0)

    def has_eval_buffer(self) -> bool:
        return True

    def eval_buffer(self, arguments: Any, results: Any) -> int:
        columns = np.frombuffer(arguments[0])
        self._still += 1
        if np.abs(columns - self._anchor).max() > STILL_ITERATE:
            self._anchor, self._still = columns.copy(), 0
        np.frombuffer(results[0])[0] = self._clock.left <= 0 or self._still >= _MOST_STILL_ITERATIONS
        return 0


def _constant(matrix: csr_array) -> Any:
    columns = csc_array(matrix)
    columns.sort_indices()
    pattern = casadi.Sparsity(*columns.shape, columns.indptr.tolist(), columns.indices.tolist())
    return casadi.MX(casadi.DM(pattern, columns.data))
