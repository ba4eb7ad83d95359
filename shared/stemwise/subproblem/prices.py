"""What one objective would gain or lose, at a plan of a linear model, if a limit moved a little."""

from typing import Literal

from pydantic import BaseModel, Field

from stemwise.subproblem import Subproblem


class Prices(Subproblem):
    """The limits are the model's own, and the plan's `gains` as floors for all the other objectives."""

    kind: Literal["prices"] = "prices"
    objective: int
    gains: list[float]
    scale: list[float] = Field(description="The size of each gain's range.")
    constraints: int = Field(description="How many of the dearest constraints and bounds to find.")
    warm: list[str] = Field(default=[], description="Start from the first of these bases that exists.")


class Price(BaseModel):
    """Amounts of `objective` in its own unit, never negative, with no other objective worse."""

    objective: str
    gain: float = Field(description="How much it improves for each unit that is given up, or that a limit is loosened.")
    loss: float | None = Field(description="How much it worsens for each unit the other way; null if that cannot be.")
    one_sided: bool = Field(description="The plan is at a corner, so `gain` and `loss` differ.")


class Rate(Price):
    per: str = Field(description="The objective that is given up, or improved.")


class ConstraintPrice(Price):
    name: str
    kind: Literal["constraint", "bound"] = Field(description="A bound has its variable's name.")
    side: Literal["lower", "upper"] = Field(description="To loosen is to reduce a lower limit, or raise an upper one.")
    limit: float


class PriceList(BaseModel):
    """The `data` of the result."""

    rates: list[Rate]
    constraints: list[ConstraintPrice]
    free_gain: float = Field(description="What the objective can gain with nothing given up; 0 at an efficient plan.")
    settled: bool = Field(description="False if the search for the dearest constraints was cut short.")
