"""A batch: a payoff table for each of many scenarios or problems."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import Any, Literal

from pydantic import BaseModel, Field

from stemwise.display.views import ShownBatch, ShownBatchItem
from stemwise.errors import ErrorInfo
from stemwise.payoff.tables import PayoffTable
from stemwise.problem.summary import Problem
from stemwise.runs.base import Counts, Progress, Run, RunKind, RunView
from stemwise.steps import Answered, End, Solve, Solved, Start
from stemwise.subproblem.scenarios import Scenarios
from stemwise.versions import FormatVersion

RETRIED = ("time_limit", "memory_limit", "worker_lost", "unavailable")
"""The errors that say nothing of a scenario itself. Only results that were stored long ago can hold the last."""


class BatchState(BaseModel):
    format_version: FormatVersion = 1
    total: int
    worst: bool = False
    warnings: list[str] = []
    starts: list[int] = Field(default=[], description="Where each chunk begins, until the jobs have been made.")


class Batch(ShownBatch, RunView):
    """It is `done` when `done + failed` reaches `total`, however many failed."""

    total: int
    done: int = Field(description="Scenarios that have a payoff table.")
    failed: int = Field(description="Scenarios that have an error.")


class ScenarioOutcome(BaseModel):
    """One scenario's result as it is stored."""

    format_version: FormatVersion = 1
    payoff: PayoffTable | None = None
    error: ErrorInfo | None = None
    warnings: list[str] = []

    @property
    def item(self) -> tuple[bool, str]:
        return self.error is not None, self.model_dump_json(exclude_none=True)


class BatchItem(ShownBatchItem, BaseModel):
    name: str
    status: Literal["computing", "done", "failed", "cancelled"]
    payoff: PayoffTable | None = None
    error: ErrorInfo | None = None
    warnings: list[str] = []


class BatchRunKind(RunKind[BatchState, Batch]):
    name = "batch"
    queue = "batch"
    has_deadline = False
    state_type = BatchState
    view_type = Batch

    def advance(
        self, problem: Problem, state: BatchState, event: Start | Solved | Answered
    ) -> Solve[BatchState] | End[BatchState]:
        if not isinstance(event, Start):
            return End(state)
        spans = zip(state.starts, [*state.starts[1:], state.total], strict=True)
        jobs = [Scenarios(chunk=start, start=start, stop=stop, worst=state.worst) for start, stop in spans]
        return Solve(state.model_copy(update={"starts": []}), jobs)

    def again(self, state: BatchState, starts: Sequence[int], positions: Sequence[int]) -> list[Scenarios]:
        """The jobs for these scenarios alone. `starts` are those of the stored chunks."""
        jobs: list[Scenarios] = []
        for position in positions:
            chunk = starts[bisect_right(starts, position) - 1]
            if jobs and (jobs[-1].chunk, jobs[-1].stop) == (chunk, position):
                jobs[-1].stop += 1
            else:
                jobs.append(Scenarios(chunk=chunk, start=position, stop=position + 1, worst=state.worst))
        return jobs

    def progress(self, state: BatchState, counts: Counts) -> Progress:
        return Progress(done=counts.items, total=state.total)

    def fields(self, run: Run, state: BatchState, counts: Counts) -> dict[str, Any]:
        failed = counts.failed_items
        return {"total": state.total, "done": counts.items - failed, "failed": failed, "warnings": state.warnings}


KIND = BatchRunKind()
