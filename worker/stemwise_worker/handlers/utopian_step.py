"""One step of the utopian method: toward the feasible region, onto it, or along it."""

import numpy as np

from stemwise.problem.model import Vector
from stemwise.subproblem import Form, Optimise, Result
from stemwise.subproblem.utopia import Reached, UtopianStep
from stemwise_worker import outcomes
from stemwise_worker.linear.solve import optimise
from stemwise_worker.paths.ball import Ball
from stemwise_worker.paths.landing import judged, snapped
from stemwise_worker.paths.violations import Violations
from stemwise_worker.tolerances import CONE_NOISE, FEASIBLE, HARDLY_LESS, NEARLY_LANDED
from stemwise_worker.workspace import Workspace


def solve(subproblem: UtopianStep, workspace: Workspace) -> Result:
    violations = Violations(workspace.loaded.layout, subproblem.penalties)
    move = _hold if subproblem.move == "hold" else _improve
    return move(subproblem, violations, workspace.plan(subproblem.plan), workspace)


def _hold(step: UtopianStep, violations: Violations, here: Vector, workspace: Workspace) -> Result:
    """Steps 6 to 8."""
    layout, scale, losses = violations.layout, np.array(step.scale), np.array(step.max_loss)
    losses[step.objective] = 0.0
    gains, before = layout.gains(here), violations.penalty(here)
    ball = Ball(violations, here, step.delta, losses, workspace.clock)
    there = ball.least_penalty()
    there = here if there is None else _within(step, here, there, gains - layout.gains(there))
    after = violations.penalty(there)
    moved = after < HARDLY_LESS * before
    if ball.may_land and (
        after <= NEARLY_LANDED * before or not moved or not violations.amounts(there, FEASIBLE).any()
    ):
        for near in (ball.nearest_feasible(), there):
            if near is not None and np.linalg.norm(near - here) <= step.delta * (1 + CONE_NOISE):
                plan = snapped(violations, near, gains - losses, scale, workspace)
                if plan is not None:
                    return judged(plan, scale, workspace)
    there = there if moved else here
    return Result(
        status="feasible",
        gains=layout.gains(there).tolist(),
        plan=workspace.keep_plan(there) if moved else step.plan,
        data=violations.report(there, moved=moved).model_dump(),
    )


def _within(step: UtopianStep, here: Vector, there: Vector, lost: Vector) -> Vector:
    """The move, shortened by whatever the solver's tolerance let it exceed; none if it did not hold its objective."""
    if lost[step.objective] > 0.01 * CONE_NOISE * step.scale[step.objective]:
        return here
    excess = max(1.0, float(np.linalg.norm(there - here)) / step.delta, float((lost / step.max_loss).max()))
    return here + (there - here) / excess


def _improve(step: UtopianStep, violations: Violations, here: Vector, workspace: Workspace) -> Result:
    """Step 9. By convexity the objective can gain within the ball just if it can at all, which an LP tells exactly."""
    layout, clock, scale, index = violations.layout, workspace.clock, np.array(step.scale), step.objective
    gains = layout.gains(here)
    anywhere = Optimise(stages=[Form(gains={index: 1.0})], floors=dict(enumerate(gains)))
    answer = optimise(layout, anywhere, clock, basis=workspace.blob("basis:landing"))
    if answer.optimum.status == "unbounded":
        return outcomes.unbounded(anywhere, workspace.model, index)
    if answer.optimum.status != "optimal" and clock.left <= 0:
        raise outcomes.out_of_time(clock.seconds)
    if not answer.optimum.found or layout.gains(answer.plan)[index] - gains[index] <= 0.1 * CONE_NOISE * scale[index]:
        data = Reached(feasible=True, moved=False).model_dump()
        return Result(status="feasible", gains=gains.tolist(), plan=step.plan, data=data)
    distance = float(np.linalg.norm(answer.plan - here))
    if distance <= step.delta:
        return judged(answer.plan, scale, workspace)
    straight = here + (answer.plan - here) * (step.delta / distance)  # Feasible, whatever the cone solver finds.
    there = Ball(violations, here, step.delta, np.zeros(scale.size), clock).best(index)
    if there is not None and np.linalg.norm(there - here) <= step.delta * (1 + CONE_NOISE):
        there = snapped(violations, there, gains, scale, workspace)
        if there is not None and layout.gains(there)[index] > layout.gains(straight)[index]:
            return judged(there, scale, workspace)
    return judged(straight, scale, workspace)
