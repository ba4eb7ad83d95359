"""The solving process: it keeps models and solvers loaded, and takes one job at a time from the worker that owns it."""

import gc
import os
import signal
import sys
from dataclasses import dataclass
from multiprocessing.connection import Connection

import numpy as np

from stemwise.errors import StemwiseError
from stemwise.problem.cache import ModelCache
from stemwise.problem.codec import pack
from stemwise.runtime.logs import start_logging
from stemwise.runtime.processes import die_with_parent, volunteer_for_oom_kill
from stemwise.runtime.tracing import note_work, traced
from stemwise.settings import Settings
from stemwise.store import Store
from stemwise.store.jobs import Job
from stemwise_worker.clock import Clock
from stemwise_worker.handlers.dispatch import dispatch
from stemwise_worker.workspace import Loaded, Workspace


@dataclass(frozen=True)
class _StoreSource:
    store: Store
    models: ModelCache[Loaded]
    run: str
    tenant: str
    takes_interactive: bool

    def model(self, problem_id: str) -> Loaded:
        return self.models.get(self.tenant, problem_id)

    def blob(self, name: str) -> bytes | None:
        return self.store.runs.blob(self.run, name)

    def should_yield(self) -> bool:
        return self.takes_interactive and self.store.jobs.any_waiting("interactive")


def serve(pipe: Connection, takes_interactive: bool) -> None:
    """Answer each job with its delivery, or with nothing if the store was out of reach."""
    start_logging(settings := Settings())
    store = Store(settings)
    models = ModelCache(store.problems.model, Loaded, settings.model_cache_coefficients)
    gc.freeze()
    pipe.send_bytes(b"")
    while True:
        job = Job.model_validate_json(pipe.recv_bytes())
        spec = job.spec
        assert spec is not None
        source = _StoreSource(store, models, job.run, spec.tenant, takes_interactive)
        clock = Clock(spec.effort.time_limit or settings.time_limit)
        workspace = Workspace(source, spec.problem_id, f"{job.id}.{job.attempt}", clock, spec.effort.gap, job.deaths)
        try:
            with traced(job_id=workspace.job_id, tenant=spec.tenant):
                note_work(job.kind, job.run)
                result = dispatch(spec.subproblem, workspace)
        except StemwiseError:
            pipe.send_bytes(b"")
            continue
        header = {
            "result": result.model_dump_json(),
            "items": workspace.items,
            "rest": workspace.rest.model_dump(mode="json") if workspace.rest and not result.error else None,
        }
        pipe.send_bytes(pack(header, {name: np.frombuffer(blob, np.uint8) for name, blob in workspace.blobs.items()}))


if __name__ == "__main__":
    die_with_parent()
    volunteer_for_oom_kill()
    os.nice(10)  # With every core solving, the short steps that renew leases and answer requests go first.
    for ignored in (signal.SIGINT, signal.SIGTERM):  # The owner decides whether a job drains or stops.
        signal.signal(ignored, signal.SIG_IGN)
    try:
        serve(Connection(int(sys.argv[1])), "interactive" in sys.argv[2:])
    except (EOFError, ConnectionError):
        sys.exit(0)
