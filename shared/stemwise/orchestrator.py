"""Apply an event to a run, commit the transition, and wake the workers."""

import logging
import secrets
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

from pydantic import BaseModel

from stemwise.errors import ErrorInfo, StemwiseError
from stemwise.problem.summary import Problem
from stemwise.runs.base import Run
from stemwise.runs.history import branch_state, plans_named
from stemwise.runs.registry import RUN_KINDS
from stemwise.runtime.tracing import note_work
from stemwise.steps import Answered, End, Solve, Solved, Start, Wait
from stemwise.store import Store
from stemwise.store.runs import InitialData
from stemwise.store.wakeups import Wakeups
from stemwise.subproblem import Effort, JobSpec, Result, Subproblem
from stemwise.subproblem.diagnosis import diagnosis_for, explained

Step = Solve[BaseModel] | Wait[BaseModel] | End[BaseModel]

log = logging.getLogger(__name__)


class Orchestrator:
    """`working` is for a worker, which takes one job of each round that it starts without being woken.

    `quota` is for the API: the most runs of one tenant that requests may set computing.
    """

    def __init__(self, store: Store, wakeups: Wakeups, *, working: bool = False, quota: int | None = None) -> None:
        self._store = store
        self._wakeups = wakeups
        self._working = working
        self._quota = quota

    def start(
        self,
        tenant: str,
        kind: str,
        problem: Problem,
        state: BaseModel,
        effort: Effort,
        initial: InitialData | None = None,
    ) -> Run:
        """Begin new work from its first state."""
        step = RUN_KINDS[kind].advance(problem, state, Start())
        blank = Run(
            id=secrets.token_hex(16),
            kind=kind,
            tenant=tenant,
            problem=problem,
            effort=Effort(time_limit=effort.time_limit, gap=effort.gap),
            created=datetime.now(UTC),
            revision=0,
            status="computing",
            state={},
        )
        return self._take(blank, step, initial or InitialData())

    def decide(self, run: Run, revision: int, decision: Mapping[str, Any]) -> Run:
        if revision != run.revision:
            raise _stale(run, f"{revision} is stale, the {run.kind} is at {run.revision}")
        if run.status != "waiting":
            raise StemwiseError("conflict", f"the {run.kind} is {run.status}, and has no question to answer")
        kind = RUN_KINDS[run.kind]
        return self._take(run, kind.advance(run.problem, kind.state(run), Answered(decision)))

    def branch(self, run: Run, revision: int) -> Run:
        """A new session that waits at an earlier question, with the history and plans up to it, and the last bases."""
        question = self._store.runs.at(run, revision)
        state = branch_state(run, question)
        history = [step for step in self._store.runs.history(run) if step.revision < question.revision]
        bases = [name for name in self._store.runs.blob_names(run) if name.startswith("basis:")]
        fresh = {"id": secrets.token_hex(16), "created": datetime.now(UTC)}
        initial = InitialData(
            parent=run.id,
            inherited=[*plans_named([*history, question]), *bases],
            history=[step.model_copy(update=fresh) for step in history],
        )
        return self._take(question.model_copy(update=fresh | {"revision": question.revision - 1}), Wait(state), initial)

    def cancel(self, run: Run) -> Run:
        """Stop the work. Whoever is solving for it notices at the next renewal of the lease."""
        while run.status == "computing":
            cancelled = _next(run, status="cancelled", error=None)
            if self._commit(cancelled):
                return cancelled
            run, _ = self._store.runs.get(run.tenant, run.kind, run.id)
        if run.status != "cancelled":
            raise StemwiseError("conflict", f"the {run.kind} is {run.status}; only work that computes can be cancelled")
        return run

    def retry(self, run: Run, effort: Effort) -> Run:
        """Solve the round that failed or was cancelled again, with what `effort` sets in place of the old limits."""
        if run.status not in ("failed", "cancelled"):
            raise StemwiseError(
                "conflict", f"the {run.kind} is {run.status}; only failed or cancelled work can be retried"
            )
        effort = run.effort.model_copy(update=effort.model_dump(exclude_unset=True))
        specs = [spec.model_copy(update={"effort": effort}) for spec in self._store.runs.specs(run)]
        again = _next(run, status="computing", error=None, effort=effort)
        if not self._commit(again, specs):
            raise _stale(run, "another request got there first")
        return again

    def advance(self, run_id: str, revision: int, *, give_up: StemwiseError | None = None) -> None:
        """Apply a complete round. Harmless if it has been applied already."""
        if complete := self._store.runs.complete_round(run_id, revision):
            run, results = complete
            self._commit(*_after_round(run, [Result.failure(give_up)] if give_up else results))

    def _take(self, run: Run, step: Step, initial: InitialData | None = None) -> Run:
        after, specs = _apply(run, step)
        if not self._commit(after, specs, initial):
            raise _stale(run, f"{run.revision} has just been answered by another request")
        return after

    def _commit(self, run: Run, specs: Sequence[JobSpec] = (), initial: InitialData | None = None) -> bool:
        kind = RUN_KINDS[run.kind]
        remember = kind.keeps_history and run.status in ("waiting", "done")
        if not self._store.runs.commit(run, kind.queue, specs, remember=remember, initial=initial, quota=self._quota):
            return False
        note_work(run.kind, run.id)
        fields = {"revision": run.revision, "jobs": len(specs), "code": run.error and run.error.code}
        log.info("%s is %s", run.kind, run.status, extra={"fields": fields})
        self._wakeups.send(kind.queue, len(specs) - self._working)
        return True


def _after_round(run: Run, results: Sequence[Result]) -> tuple[Run, list[JobSpec]]:
    error = next((result.error for result in results if result.error), None)
    if run.error:  # The round was a diagnosis. If it came to nothing, the plain error stands.
        return _next(run, status="failed", error=explained(run.error, error)), []
    if error is None:
        kind = RUN_KINDS[run.kind]
        try:
            return _apply(run, kind.advance(run.problem, kind.state(run), Solved(results)))
        except StemwiseError as refusal:
            error = refusal.info
        except Exception:
            log.exception("%s %s could not advance", run.kind, run.id)
            error = ErrorInfo(
                code="internal_error", detail=f"an internal error; the worker's log has it under {run.id}"
            )
    if diagnosis := diagnosis_for(run.problem, error):
        return _next(run, error=error), _specs(run, [diagnosis])
    return _next(run, status="failed", error=error), []


def _apply(run: Run, step: Step) -> tuple[Run, list[JobSpec]]:
    state = step.state.model_dump(mode="json")
    if not isinstance(step, Solve):
        return _next(run, status="waiting" if isinstance(step, Wait) else "done", state=state), []
    assert step.subproblems
    return _next(run, status="computing", state=state), _specs(run, step.subproblems)


def _specs(run: Run, subproblems: Sequence[Subproblem]) -> list[JobSpec]:
    return [
        JobSpec(
            tenant=run.tenant, problem_id=run.problem.id, effort=run.effort, subproblem=each.model_dump(mode="json")
        )
        for each in subproblems
    ]


def _next(run: Run, **changes: Any) -> Run:
    return run.model_copy(update={"revision": run.revision + 1, **changes})


def _stale(run: Run, cause: str) -> StemwiseError:
    return StemwiseError("stale_revision", f"revision: {cause}; read the {run.kind} again")
