"""Solve a batch's scenarios for a moment, and hand the rest back, so that sessions and other batches get their turn."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from stemwise.errors import StemwiseError
from stemwise.payoff.tables import Tables, advance_tables
from stemwise.problem.model import Model
from stemwise.problem.summary import Problem, summarise
from stemwise.runs.batch import ScenarioOutcome
from stemwise.scenarios.chunks import chunk_blob
from stemwise.scenarios.patch import Chunk, Patch
from stemwise.steps import Solve, Solved, Start
from stemwise.subproblem import Optimise, Result, Subproblem
from stemwise.subproblem.diagnosis import diagnosis_for, explained
from stemwise.subproblem.scenarios import Scenarios
from stemwise_worker import optimise
from stemwise_worker.clock import Clock
from stemwise_worker.handlers import diagnosis
from stemwise_worker.handlers.faults import guarded
from stemwise_worker.workspace import Loaded, Workspace

_SLICE_SECONDS = 0.25
_DIAGNOSIS_SECONDS = 2.0
_MOST_PAUSES = 3
"""For one row, so that a stream of sessions cannot keep a batch from ending."""


def solve(subproblem: Scenarios, workspace: Workspace) -> Result:
    if (stored := workspace.blob(chunk_blob(subproblem.chunk))) is None:
        raise StemwiseError("not_found", "the batch has been deleted")
    chunk, time_slice = Chunk.model_validate_json(stored), Clock(_SLICE_SECONDS)
    careful = subproblem.careful or workspace.deaths > 0
    job: Scenarios | None = subproblem.model_copy(update={"careful": careful})
    while job:
        for outcome in _table(chunk.patches[job.start - chunk.first], job, workspace):
            if outcome:
                workspace.items[job.start] = outcome.item
                job = job.after_one()
            if not job or careful or time_slice.left <= 0 or workspace.source.should_yield():
                workspace.rest = job
                return Result(status="optimal")
    return Result(status="optimal")


@dataclass(frozen=True)
class _Patched:
    """One scenario's model, and the last bases of any scenario of the same model, which stay in this process."""

    loaded: Loaded
    bases: dict[str, bytes]

    def model(self, problem_id: str) -> Loaded:
        return self.loaded

    def blob(self, name: str) -> bytes | None:
        return self.bases.get(name)

    def should_yield(self) -> bool:
        return False


def _bases(model: Model) -> dict[str, bytes]:
    return {}


def _table(patch: Patch, job: Scenarios, workspace: Workspace) -> Iterator[ScenarioOutcome | None]:
    """None between solves, which are added to `job.solved`, and at last the outcome."""
    base = workspace.source.model(patch.problem_id or workspace.problem_id)
    source = _Patched(_loaded(base, patch), base.derived(_bases))
    model = source.loaded.model
    problem = summarise("", model) if patch.costs or patch.constants else base.derived(_summary)
    used, busy = 0, False
    try:
        step = advance_tables(problem, Tables(with_worst=job.worst), Start())
        while isinstance(step, Solve):
            for position, row in enumerate(step.subproblems, used):
                while position == len(job.solved):
                    if busy:
                        yield None
                    busy = True
                    _next_row(row, job, source, workspace)
                if error := job.solved[position].error:
                    raise StemwiseError.of(error)
            results, used = job.solved[used : used + len(step.subproblems)], used + len(step.subproblems)
            step = advance_tables(problem, step.state, Solved(results))
    except StemwiseError as failure:
        error = failure.info
        if search := diagnosis_for(problem, error):
            inner = Workspace(source, "", workspace.job_id, Clock(min(_DIAGNOSIS_SECONDS, workspace.clock.seconds)))
            error = explained(error, guarded(partial(diagnosis.solve, search, inner), inner.job_id).error)
        yield ScenarioOutcome(error=error)
    else:
        notes = dict.fromkeys(warning for result in job.solved for warning in result.warnings)
        yield ScenarioOutcome(payoff=step.state.view(problem), warnings=list(notes))


def _next_row(row: Subproblem, job: Scenarios, source: _Patched, workspace: Workspace) -> None:
    """Add the row's result to the job, unless it pauses for a session. Its basis is kept either way."""
    clock = Clock(workspace.clock.seconds, lambda: job.pauses < _MOST_PAUSES and workspace.source.should_yield())
    inner = Workspace(source, "", workspace.job_id, clock, workspace.gap)
    # A local solver's answer would depend on the scenario before it.
    warm = [] if source.loaded.model.kind == "nonlinear" else [f"row {len(job.solved)}"]
    result = guarded(partial(optimise.solve, Optimise(**row.model_dump() | {"warm": warm}), inner), inner.job_id)
    source.bases.update(inner.blobs)
    job.solved, job.pauses = (job.solved, job.pauses + 1) if inner.rest else ([*job.solved, result], 0)


def _summary(model: Model) -> Problem:
    return summarise("", model)


def _loaded(base: Loaded, patch: Patch) -> Loaded:
    if not patch.model_fields_set - {"problem_id"}:
        return base
    loaded = Loaded(patch.applied_to(base.model))
    if not patch.matrix and not patch.costs and base.model.kind != "nonlinear":
        loaded.layout = replace(base.layout, model=loaded.model)
    return loaded
