"""What a method asks a worker to solve, and the answer.

Subproblems speak of *gains*: the objectives in the user's units, constants included, with the sign turned so that more
is always better. Objectives are numbered in declared order.
"""

from typing import Any, Literal

from pydantic import BaseModel, Field

from stemwise.errors import ErrorInfo, StemwiseError


class Effort(BaseModel):
    """How hard each job of a piece of work may try."""

    time_limit: float | None = Field(
        default=None,
        gt=0,
        le=7 * 86_400,
        description="Seconds for each job. The worker's own limit applies without it.",
    )
    gap: float = Field(default=0.0, ge=0, le=1, description="The relative gap at which an integer solve may stop.")


class Subproblem(BaseModel):
    """What one job is to solve. The worker's `HANDLERS` names the function for each `kind`."""

    kind: str


class Form(BaseModel):
    """A weighted sum of gains and extra variables, each by its number."""

    gains: dict[int, float] = {}
    extras: dict[int, float] = {}


class Row(Form):
    lower: float | None = None
    upper: float | None = None

    @property
    def monotone(self) -> bool:
        """Whether a larger gain can never break this row."""
        return all((self.upper if weight > 0 else self.lower) is None for weight in self.gains.values() if weight)


class Extra(BaseModel):
    """A variable of the subproblem's own, such as a distance."""

    lower: float | None = 0.0
    upper: float | None = None
    integer: bool = False


class Optimise(Subproblem):
    """The stored model with a few extra variables and rows, and forms to maximise one after another."""

    kind: Literal["optimise"] = "optimise"
    stages: list[Form] = Field(default=[], description="Each is maximised among the optima of those before it.")
    extras: list[Extra] = []
    rows: list[Row] = []
    floors: dict[int, float] = Field(default={}, description="The least that a gain may be.")
    ceilings: dict[int, float] = Field(default={}, description="Known to bound a gain. They only shorten a search.")
    floors_met: bool = Field(
        default=True, description="A known plan meets the floors, so only rounding can break them."
    )
    efficiency: list[float] | None = Field(
        default=None, description="Weights of the sum that the efficiency step maximises. Without them there is none."
    )
    may_fail: bool = Field(
        default=False, description="Infeasible or unbounded is an answer, and does not fail the work."
    )
    keep_plan: bool = Field(default=False, description="Store the variables, and name them in `Result.plan`.")
    warm: list[str] = Field(
        default=[], description="Start from the first of these bases that exists, and store the new one as the first."
    )
    keep_basis: bool = Field(default=True, description="False leaves the stored bases as they are.")

    @property
    def monotone(self) -> bool:
        """Whether whatever dominates an optimum is an optimum too."""
        stages = all(weight >= 0 for stage in self.stages for weight in stage.gains.values())
        return stages and all(row.monotone for row in self.rows)


class Result(BaseModel):
    """`optimal` is proved; `feasible` follows a time limit, a gap or a local solver. An `error` fails the work."""

    format_version: int = 1
    status: Literal["optimal", "feasible", "infeasible", "unbounded", "failed"]
    error: ErrorInfo | None = None
    gains: list[float] = []
    before: list[float] = Field(default=[], description="The gains before the efficiency step.")
    extras: list[float] = []
    row_duals: list[float] = Field(default=[], description="How the first stage's value moves with each row's limit.")
    floor_duals: list[float] = Field(default=[], description="The same for each gain's floor. Empty if integer.")
    efficient: bool | None = Field(default=None, description="True where the efficiency step proved it.")
    gap: float | None = Field(default=None, description="The largest relative gap that an integer solve left.")
    objective: int | None = Field(default=None, description="The objective that is unbounded.")
    plan: str | None = None
    warm: bool = False
    warnings: list[str] = []
    data: dict[str, Any] = Field(default={}, description="What another kind of subproblem adds.")

    @classmethod
    def failure(cls, error: StemwiseError) -> "Result":
        return cls(status="failed", error=error.info)


class Order(BaseModel):
    """A job as it is stored: all that a worker needs to know."""

    format_version: int = 1
    tenant: str
    problem_id: str
    effort: Effort
    subproblem: dict[str, Any]
