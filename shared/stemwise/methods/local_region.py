"""What ISTM and GRIST share (Yang 1999): the start, and the search of a local region around the current plan."""

from typing import Any

from pydantic import Field

from stemwise.methods.base import Options
from stemwise.methods.fields import AllObjectives, Number
from stemwise.payoff.frame import Frame
from stemwise.problem.model import Vector
from stemwise.subproblem import Form, Optimise
from stemwise.subproblem.scalarise import projection

NO_CONFLICT = "The objectives do not conflict: this plan is the ideal."


class StartOptions(Options):
    start: AllObjectives[Number] | None = Field(
        default=None, description="Start from the efficient plan at these values, or nearest to them or to the ideal."
    )


def first_plan(frame: Frame, options: StartOptions) -> Optimise:
    return onto_frontier(frame, options, frame.gains(options.start) if options.start else frame.ideal)


def onto_frontier(frame: Frame, options: Options, levels: Vector) -> Optimise:
    """The efficient plan on the line through `levels` along the ranges."""
    return projection(levels, frame.scale, **_plan_fields(frame, options, "projection", "region"))


def best_in_region(frame: Frame, options: Options, sigma: Vector, floors: Vector) -> Optimise:
    """The auxiliary problem (20). Its y is each gain less its floor, so maximising sigma.y maximises sigma.gains."""
    fields = _plan_fields(frame, options, "region", "projection")
    return Optimise(stages=[weighted(sigma)], floors=dict(enumerate(floors.tolist())), **fields)


def weighted(sigma: Vector) -> Form:
    return Form(gains={index: weight for index, weight in enumerate(sigma.tolist()) if weight})


def _plan_fields(frame: Frame, options: Options, *warm: str) -> dict[str, Any]:
    return {"efficiency": frame.efficiency if options.efficient else None, "keep_plan": True, "warm": list(warm)}
