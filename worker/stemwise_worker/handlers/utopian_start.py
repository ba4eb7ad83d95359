"""The goal program (6) of the utopian method: every ideal reached, with the least penalty for what that breaks."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from stemwise.errors import StemwiseError, quote
from stemwise.problem.model import Model, Vector
from stemwise.subproblem import Result
from stemwise.subproblem.utopia import UtopianStart
from stemwise_worker import outcomes
from stemwise_worker.linear.layout import Layout
from stemwise_worker.linear.simplex import Simplex
from stemwise_worker.paths.landing import judged, snapped
from stemwise_worker.paths.violations import Violations
from stemwise_worker.solvers.program import LinearProgram
from stemwise_worker.tolerances import CHECKED_ROW, PARALLEL_GAINS
from stemwise_worker.workspace import Workspace

_PRICE_SPANS = (1e7, 1e4)  # Either side of the median. The narrower serves if the solvers fail on the wider.


def solve(subproblem: UtopianStart, workspace: Workspace) -> Result:
    layout, scale = workspace.loaded.layout, np.array(subproblem.scale)
    violations, ideal = Violations(layout, subproblem.penalties), np.array(subproblem.ideal)
    goals = (ideal - 2 * np.spacing(np.abs(layout.offset)) - layout.offset) / layout.unit
    x = _least_penalty(violations, goals, workspace)
    plan = None if violations.amounts(x, CHECKED_ROW).any() else snapped(violations, x, ideal, scale, workspace)
    if plan is not None:
        result = judged(plan, scale, workspace)
    else:
        data = violations.report(x).model_dump()
        result = Result(status="optimal", gains=layout.gains(x).tolist(), plan=workspace.keep_plan(x), data=data)
    result.data["sines"] = _sines(layout.model).tolist()
    return result


def _least_penalty(violations: Violations, goals: Vector, workspace: Workspace) -> Vector:
    """A variable is a part within its bounds, less a deviation below them, plus one above. A row is the same."""
    layout = violations.layout
    width, height = layout.column_scale.size, layout.row_scale.size
    rows = vstack([layout.matrix[:height, :width], layout.gain_rows], format="csc")
    effect = hstack([rows, -eye_array(rows.shape[0], height)], format="csc")
    lower, upper = violations.lower / violations.size, violations.upper / violations.size
    below, above = np.isfinite(lower), np.isfinite(upper)
    prices = np.concatenate([(violations.prices * violations.size)[side] for side in (below, above)])
    program = LinearProgram(
        csr_array(hstack([rows, -effect[:, below], effect[:, above]])),
        np.empty(0),
        np.concatenate([lower[:width], np.zeros(prices.size), lower[width:], goals]),
        np.concatenate([upper[:width], np.full(prices.size, np.inf), upper[width:], np.full(goals.size, np.inf)]),
    )
    prices /= np.median(prices) if prices.size else 1.0
    for span in _PRICE_SPANS:
        cost = np.concatenate([np.zeros(width), -np.clip(prices, 1 / span, span)])
        outcome = Simplex(workspace.clock).solve(replace(program, cost=cost), coupled=True)
        if outcome.status == "optimal":
            deviation = np.zeros(below.size)
            deviation[below] -= outcome.x[width : width + below.sum()]
            deviation[above] += outcome.x[width + below.sum() :]
            return (outcome.x[:width] + deviation[:width]) * layout.column_scale
        if outcome.status == "stopped":
            raise outcomes.out_of_time(workspace.clock.seconds)
        if outcome.status == "infeasible" and (opposed := _opposed(layout, goals, workspace)):
            raise _no_utopia(opposed)
    raise outcomes.solver_error(
        "no solver found the utopian point accurately; make the penalties more alike", outcome.detail
    )


def _opposed(layout: Layout, goals: Vector, workspace: Workspace) -> list[str]:
    """A smallest set of objectives whose ideals no point reaches together, whatever it breaks."""
    free = np.full(layout.column_scale.size, np.inf)

    def unreachable(lower: Vector) -> bool:
        bounds = np.concatenate([-free, lower]), np.concatenate([free, np.full(lower.size, np.inf)])
        return (
            Simplex(workspace.clock).solve(LinearProgram(layout.gain_rows, np.zeros(free.size), *bounds)).status
            == "infeasible"
        )

    if not unreachable(goals):
        return []
    for index in range(goals.size):
        fewer = np.where(np.arange(goals.size) == index, -np.inf, goals)
        goals = fewer if unreachable(fewer) else goals
    return [layout.model.objectives[index].name for index in np.flatnonzero(np.isfinite(goals)).tolist()]


def _no_utopia(names: list[str]) -> StemwiseError:
    return StemwiseError(
        "no_utopian_point",
        f"the model has no utopian point: no values of the variables reach the ideal of "
        f"{' and '.join(map(quote, names))}{' together' * (len(names) > 1)}, even with every constraint broken; "
        "use pareto-race, which can start at the ideal of any linear model",
        {"objectives": names},
    )


def _sines(model: Model) -> Vector:
    """(7), with the square that the paper leaves out. 0 for parallel or empty objectives."""
    products = (model.costs @ model.costs.T).toarray()
    norms = np.sqrt(products.diagonal())
    both = np.outer(norms, norms)
    sines = np.sqrt(np.maximum(1 - np.divide(products, both, out=np.ones_like(both), where=both > 0) ** 2, 0.0))
    return np.where(sines > PARALLEL_GAINS, sines, 0.0)
