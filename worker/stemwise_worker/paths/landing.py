"""Turn a point that a cone solver calls feasible into a plan, and find out whether it is efficient."""

from dataclasses import replace

import numpy as np

from stemwise.problem.model import Vector
from stemwise.subproblem import Optimise, Result
from stemwise.subproblem.utopia import Reached
from stemwise_worker import optimise, outcomes
from stemwise_worker.linear.formulation import Formulation
from stemwise_worker.linear.simplex import Simplex
from stemwise_worker.paths.violations import Violations
from stemwise_worker.tolerances import CONE_NOISE, SNAP, SNAP_LOSS
from stemwise_worker.workspace import Workspace

_MAGNIFIED = 1e3


def snapped(violations: Violations, x: Vector, floors: Vector, scale: Vector, workspace: Workspace) -> Vector | None:
    """The point if it is feasible and meets the floors; or one that does and is next to it; or None."""
    layout = violations.layout
    inside = layout.plan(x / layout.column_scale)
    if not violations.amounts(inside).any() and (layout.gains(inside) >= floors - SNAP_LOSS * scale).all():
        return inside
    if violations.amounts(x, SNAP).any():
        return None
    # The move to the plan is magnified, so that the solver's tolerance shrinks with it.
    program = Formulation(layout, Optimise(floors=dict(enumerate(floors - SNAP_LOSS * scale)))).program
    columns = inside / layout.column_scale
    centre = np.concatenate([columns, layout.gain_rows @ columns])
    values = np.concatenate([centre, program.matrix @ centre])
    lower, upper = (program.lower - values) * _MAGNIFIED, (program.upper - values) * _MAGNIFIED
    lower[: x.size] = np.maximum(lower[: x.size], -SNAP * _MAGNIFIED)
    upper[: x.size] = np.minimum(upper[: x.size], SNAP * _MAGNIFIED)
    outcome = Simplex(workspace.clock).solve(replace(program, lower=lower, upper=upper, integer=None))
    if outcome.status == "stopped" and not outcome.x.size:
        raise outcomes.out_of_time(workspace.clock.seconds)
    return layout.plan(centre + outcome.x / _MAGNIFIED) if outcome.x.size else None


def judged(x: Vector, scale: Vector, workspace: Workspace, *, moved: bool = True) -> Result:
    """A feasible point as a result. If it is efficient but for a negligible gain, the exact plan takes its place."""
    gains = workspace.loaded.layout.gains(x)
    data = Reached(feasible=True, moved=moved).model_dump()
    for give in (0.0, 0.01 * CONE_NOISE):  # The point may lie a rounding error beyond the frontier.
        floors, weights = dict(enumerate(gains - give * scale)), (1 / scale).tolist()
        step = Optimise(floors=floors, efficiency=weights, may_fail=True, keep_plan=True, warm=["landing"])
        best = optimise.solve(step, workspace)
        if best.objective is not None:
            return outcomes.unbounded(Optimise(), workspace.model, best.objective)
        if best.efficient or workspace.clock.left <= 0:
            break
    dominated = bool(best.gains) and bool((best.gains - gains > CONE_NOISE * scale).any())
    if best.efficient and not dominated:
        return best.model_copy(update={"data": data})
    return Result(
        status="feasible",
        gains=gains.tolist(),
        plan=workspace.keep_plan(x),
        efficient=False if dominated else None,
        warnings=best.warnings,
        data=data,
    )
