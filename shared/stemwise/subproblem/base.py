"""What every subproblem has: its limits, its result, and the job that carries it."""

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


class JobSpec(BaseModel):
    """A job as it is stored: all that a worker needs to know."""

    format_version: int = 1
    tenant: str
    problem_id: str
    effort: Effort
    subproblem: dict[str, Any]
