"""The start and the steps of the utopian method, which move in decision space."""

from typing import Literal

from pydantic import BaseModel, Field

from stemwise.subproblem import Subproblem


class Penalties(BaseModel):
    """The price of a unit by which a constraint or a bound is broken. A constraint that is not named has 1."""

    constraints: dict[str, float]
    bounds: float


class UtopianStart(Subproblem):
    """The point that reaches every ideal with the least penalty."""

    kind: Literal["utopian_start"] = "utopian_start"
    ideal: list[float]
    penalties: Penalties
    scale: list[float] = Field(description="The size of each gain's range, by which tolerances go.")


class UtopianStep(Subproblem):
    """From `plan`, at most `delta` far: less penalty with `objective` held, or more of it with none worse."""

    kind: Literal["utopian_step"] = "utopian_step"
    move: Literal["hold", "improve"]
    plan: str
    objective: int
    delta: float
    max_loss: list[float]
    penalties: Penalties
    scale: list[float]


class Violation(BaseModel):
    """A broken constraint, or a variable beyond its bound."""

    what: Literal["constraint", "bound"]
    name: str
    amount: float
    penalty: float


class Reached(BaseModel):
    """The `data` of both results. `Result.efficient` is False for a feasible point that is known to be dominated."""

    feasible: bool
    moved: bool = True
    penalty: float = 0.0
    broken: int = 0
    worst: list[Violation] = []
    sines: list[list[float]] = Field(default=[], description="At the start: of the angle between two objectives.")
