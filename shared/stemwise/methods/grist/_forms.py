"""GRIST's options, actions and memory."""

from typing import Any, Literal, Self

from pydantic import BaseModel, Field

from stemwise.methods.base import Action, Proposal, State
from stemwise.methods.fields import ObjectiveName, Positive, SomeObjectives
from stemwise.methods.local_region import StartOptions
from stemwise.subproblem import Result

Move = Literal["region", "mixture", "tangent"]


class GristOptions(StartOptions):
    utility: str | None = Field(
        default=None,
        max_length=10_000,
        description="A formula in the objectives' names, to be maximised. With it the method asks no questions.",
    )
    max_steps: int = Field(default=60, ge=1, le=1000, strict=True, description="Steps before a utility's run pauses.")
    tolerance: float | None = Field(
        default=None,
        ge=1e-9,
        le=0.1,
        strict=True,
        description="A plan is best if none gains this share of the ranges at its rates: 1e-7 by utility, else 1e-4.",
    )


class Tradeoffs(Action):
    """Say how you would trade the objectives at this plan."""

    name = "tradeoffs"

    reference: ObjectiveName | None = Field(
        default=None, description="The objective to compare with. Without it, the one that has no offset."
    )
    offsets: SomeObjectives[Positive] = Field(
        description="For each other objective, the amount of it that is worth as much as one unit of the reference."
    )


class Step(Action):
    """Move along the direction in the table."""

    name = "step"

    fraction: float = Field(gt=0, le=1, strict=True, description="How far to go, as a share of the largest step.")


class Keep(Action):
    """Go on from this plan, which you prefer to the one before."""

    name = "keep"


class Retry(Action):
    """Go back to the plan before, and take half the step."""

    name = "retry"


class Continue(Action):
    """Let the search take as many steps again."""

    name = "continue"


class Spot(BaseModel):
    """A plan that was found."""

    gains: list[float]
    plan: str
    efficient: bool | None

    @classmethod
    def of(cls, result: Result) -> "Spot":
        assert result.plan is not None
        return cls(gains=result.gains, plan=result.plan, efficient=result.efficient)

    def proposal(self, **details: Any) -> Proposal:
        return Proposal(self.gains, self.plan, efficient=self.efficient, details=details)


class Visit(BaseModel):
    """A line of the trace: a plan, and the move and step that led to it."""

    gains: list[float]
    utility: float
    move: Move | None = None
    step: float | None = None
    halvings: int = 0


class GristState(State):
    """`solving` says what the jobs under way are for. Vectors are in gains."""

    solving: Literal["normal", "positive normal", "direction", "trial"] = "normal"
    current: Spot | None = None
    normal: list[float] = []
    sigma: list[float] = []
    direction: list[float] = []
    step: float = 0.0

    # With questions.
    trial: Spot | None = None

    # With a utility.
    trace: list[Visit] = []
    pause_at: int = 0
    known: list[list[float]] = Field(default=[], description="The gains of feasible plans, to mix.")
    gap: float = 0.0
    moves: list[Move] = Field(default=["region", "mixture", "tangent"], description="In the order to try them.")
    failed_moves: int = 0
    halvings: int = 0

    @property
    def here(self) -> Spot:
        assert self.current is not None
        return self.current

    def but(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)
