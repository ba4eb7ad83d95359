"""Affine-scaling steps on the augmented system of Arbel and Korhonen (1998)."""

from typing import Literal

from pydantic import BaseModel, Field

from stemwise.subproblem import Subproblem


class AffineSteps(Subproblem):
    """Go on from the stored `walk`; without one, begin a walk whose first gains shown are `start`."""

    kind: Literal["affine_steps"] = "affine_steps"
    walk: str | None
    start: list[float]
    levels: list[float]
    weights: list[float]
    scale: list[float] = Field(description="The size of each gain's range.")
    step_factor: float
    steps: int


class Walked(BaseModel):
    """The `data` of the result. `shown` and `infeasibility` have an entry for each step that was taken."""

    walk: str
    shown: list[list[float]]
    infeasibility: list[float]
    stop: Literal["steps", "converged", "stalled", "time"]
