"""Two steps of a session, or of two sessions on one problem, side by side."""

from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, Field

from stemwise.display.views import ShownComparison
from stemwise.errors import StemwiseError
from stemwise.payoff.frame import Senses, Values
from stemwise.problem.model import Model, Sense, Vector
from stemwise.problem.tolerances import LOCAL_NOISE, NOISE
from stemwise.runs.base import Run
from stemwise.runs.session import KIND

Order = Literal["absolute", "relative"]


class ComparedStep(BaseModel):
    session_id: str
    revision: int
    iteration: int


class Change(BaseModel):
    name: str
    before: float
    after: float
    change: float


class ObjectiveChange(Change):
    sense: Sense
    unit: str | None
    better: bool | None = Field(description="Null where the two differ by rounding at most.")


class Comparison(ShownComparison, BaseModel):
    before: ComparedStep
    after: ComparedStep
    objectives: list[ObjectiveChange]
    variables: list[Change] = Field(description="Those that moved most, the largest move first.")
    variables_changed: int | None = Field(description="How many moved in all; null if a point has no variables.")


def plan_before(step: Run, history: Sequence[Run]) -> Run:
    """The last step of the history that showed an earlier point. The first point has only itself."""
    return next((each for each in reversed(history) if each.state["iteration"] < step.state["iteration"]), step)


def compare(
    before: Run, after: Run, plan: Callable[[Run, str], tuple[Model, Vector]], order: Order, limit: int
) -> Comparison:
    """`plan` reads the variables that are stored with a step."""
    if before.problem.id != after.problem.id:
        raise StemwiseError("invalid_request", "base_session: it is on another problem, so the plans do not compare")
    senses, old, new = Senses(after.problem), _objectives(before), _objectives(after)
    better, worse = (senses.spread(senses.gains(one), senses.gains(other)) for one, other in ((new, old), (old, new)))
    objectives = [
        ObjectiveChange(
            name=each.name,
            sense=each.sense,
            unit=each.unit,
            before=old[each.name],
            after=new[each.name],
            change=new[each.name] - old[each.name] if rise or fall else 0.0,
            better=bool(rise) if rise or fall else None,
        )
        for each, rise, fall in zip(after.problem.objectives, better, worse, strict=True)
    ]
    variables, changed = [], None
    if (first := KIND.state(before).plan) and (second := KIND.state(after).plan):
        (model, x), (_, y) = plan(before, first), plan(after, second)
        moved = _moved(model, x, y, order)
        changed = moved.size
        variables = [
            Change(name=model.variables[i], before=x[i], after=y[i], change=y[i] - x[i]) for i in moved[:limit]
        ]
    return Comparison(
        before=_step(before), after=_step(after), objectives=objectives, variables=variables, variables_changed=changed
    )


def _moved(model: Model, x: Vector, y: Vector, order: Order) -> NDArray[np.intp]:
    """The variables that differ by more than a solver's rounding, the largest move first."""
    change, size = np.abs(y - x), np.maximum(np.abs(x), np.abs(y))
    rounding = LOCAL_NOISE if model.kind == "nonlinear" else NOISE
    typical = float(np.median(size[size > 0])) if size.any() else 0.0
    moved = np.flatnonzero(change > np.where(model.integer, 0.5, rounding * np.maximum(size, min(typical, 1.0))))
    change = change[moved]
    return moved[np.lexsort([-change, *([-change / size[moved]] if order == "relative" else [])])]


def _objectives(step: Run) -> Values:
    current = KIND.state(step).current
    if current is None:
        raise StemwiseError("conflict", f"the session has nothing to compare: it is {step.status} and has no plan")
    return current.objectives


def _step(step: Run) -> ComparedStep:
    return ComparedStep(session_id=step.id, revision=step.revision, iteration=step.state["iteration"])
