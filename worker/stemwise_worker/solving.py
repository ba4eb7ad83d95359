"""The solving process: it keeps models and solvers loaded, and takes one job at a time from the worker that owns it.

Anything that comes down the pipe during a job asks it to answer now.
"""

import math
import select
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection

import numpy as np

from stemwise.errors import StemwiseError
from stemwise.problem.cache import ModelCache
from stemwise.problem.codec import pack
from stemwise.runtime.logs import start_logging
from stemwise.runtime.tracing import note_work, traced
from stemwise.settings import Settings
from stemwise.store import Store
from stemwise.store.jobs import Job
from stemwise.subproblem import Result
from stemwise.subproblem.archive import Exchange, KnownPlan, SearchState
from stemwise_worker.archive import Archive
from stemwise_worker.clock import Clock
from stemwise_worker.handlers.assistance import assist
from stemwise_worker.handlers.dispatch import dispatch
from stemwise_worker.handlers.faults import guarded
from stemwise_worker.integer.search import THREAD
from stemwise_worker.workspace import Loaded, Workspace

_STRAGGLER_SECONDS = 0.05


@dataclass(frozen=True)
class _StoreSource:
    store: Store
    models: ModelCache[Loaded]
    job: Job
    tenant: str
    takes_interactive: bool

    def model(self, problem_id: str) -> Loaded:
        return self.models.get(self.tenant, problem_id)

    def blob(self, name: str) -> bytes | None:
        return self.store.runs.blob(self.job.run, name)

    def should_yield(self) -> bool:
        """While the store is away no other job can be claimed, so this one may as well go on."""
        with suppress(StemwiseError):
            return self.takes_interactive and self.store.jobs.any_waiting("interactive")
        return False

    def exchange(
        self,
        found: Sequence[KnownPlan],
        blobs: Mapping[str, bytes],
        forgotten: Sequence[str],
        search: SearchState | None,
    ) -> Exchange | None:
        return self.store.archives.exchange(self.job, found, blobs, forgotten, search)

    def proved_row(self, problem_id: str, row: str) -> bytes | None:
        return self.store.archives.proved_row(self.tenant, problem_id, row)

    def keep_proved_row(self, problem_id: str, row: str, plan: bytes) -> None:
        with suppress(StemwiseError):
            self.store.archives.keep_proved_row(self.tenant, problem_id, row, plan)


def serve(pipe: Connection, takes_interactive: bool) -> None:
    """Answer each job with its delivery, or with nothing if the store was out of reach."""
    start_logging(settings := Settings())
    store = Store(settings)
    models = ModelCache(store.problems.model, Loaded, settings.model_cache_coefficients)

    def stopped() -> bool:
        return bool(select.select([pipe], [], [], 0)[0])

    while True:
        if not (message := pipe.recv_bytes()):
            continue
        job = Job.model_validate_json(message)
        spec = job.spec
        assert spec is not None
        source, anytime = (
            _StoreSource(store, models, job, spec.tenant, takes_interactive),
            spec.when_due == "best_known",
        )
        workspace = Workspace(
            source,
            spec.problem_id,
            f"{job.id}.{job.attempt}",
            Clock(
                spec.effort.time_limit or settings.time_limit, due=job.budget if anytime else math.inf, stopped=stopped
            ),
            spec.effort.gap,
            job.deaths,
            answer_within=spec.effort.answer_within,
            archive=Archive(source, rescues=anytime),
        )
        try:
            with traced(job_id=workspace.job_id, tenant=spec.tenant):
                note_work(job.kind, job.run)
                result = _assisted(workspace) if job.assisting else dispatch(spec.subproblem, workspace)
        except StemwiseError:
            pipe.send_bytes(b"")
            continue
        header = {
            "result": result.model_dump_json(),
            "items": workspace.items,
            "rest": workspace.rest.model_dump(mode="json") if workspace.rest and not result.error else None,
            "spent": _has_straggler(),
        }
        pipe.send_bytes(pack(header, {name: np.frombuffer(blob, np.uint8) for name, blob in workspace.blobs.items()}))


def _assisted(workspace: Workspace) -> Result:
    def run() -> Result:
        assist(workspace)
        return Result(status="feasible")

    return guarded(run, workspace.job_id)


def _has_straggler() -> bool:
    """Whether a branch and bound that was told to stop still runs. Only the end of this process ends it."""
    for thread in threading.enumerate():
        if thread.name == THREAD:
            thread.join(_STRAGGLER_SECONDS)
            if thread.is_alive():
                return True
    return False
