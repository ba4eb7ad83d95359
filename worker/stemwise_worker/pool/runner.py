"""Claim jobs, see each through under its lease, and advance the runs whose rounds they complete."""

import logging
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TypeVar

from stemwise.errors import StemwiseError
from stemwise.orchestrator import Orchestrator
from stemwise.runs.base import Queue
from stemwise.runtime.tracing import note, note_work, traced
from stemwise.settings import Settings
from stemwise.store import Store
from stemwise.store.jobs import Delivery, Job
from stemwise_worker.outcomes import out_of_time
from stemwise_worker.pool.failures import MOST_DEATHS, crashed, failed_delivery, over_memory
from stemwise_worker.pool.solver_process import SolverDied, SolverProcess

T = TypeVar("T")

_TICK_SECONDS = 0.1
_RENEW_SECONDS = 1.0
_GRACE_SECONDS = 4.0
"""How long past its limit a solver gets to stop by itself, with the best plan that it has."""

log = logging.getLogger(__name__)


class Runner:
    """`stopping_since` gives the monotonic time at which the worker was asked to stop, or 0."""

    def __init__(
        self,
        settings: Settings,
        store: Store,
        orchestrator: Orchestrator,
        queues: Sequence[Queue],
        stopping_since: Callable[[], float],
    ) -> None:
        self._settings, self._store, self._orchestrator = settings, store, orchestrator
        self._queues, self._stopping_since = queues, stopping_since
        self._solver = SolverProcess(queues)

    def work(self) -> None:
        """Run jobs until none is waiting."""
        try:
            while not self._stopping_since() and self._ready() and (job := self._store.jobs.claim(self._queues)):
                with traced(job_id=f"{job.id}.{job.attempt}"):
                    self._run(job)
        except StemwiseError as error:
            log.warning("work paused: %s", error.detail)

    def close(self) -> None:
        self._solver.kill()

    def _ready(self) -> bool:
        if not self._solver.alive:
            self._replace_solver()
        try:
            self._solver.wait_until_ready()
        except SolverDied:
            log.error("the solving process ended as it started")
            return False
        return True

    def _replace_solver(self) -> None:
        self._solver.kill()
        self._solver = SolverProcess(self._queues)

    def _run(self, job: Job) -> None:
        note_work(job.kind, job.run)
        given_up = crashed() if job.deaths >= MOST_DEATHS else None
        if given_up:
            log.error("job given up after %d deaths", job.deaths)
        if job.spec is None:
            self._patiently(job, lambda: self._orchestrator.advance(job.run, job.revision, give_up=given_up))
            return
        note(tenant=job.spec.tenant)
        started = time.monotonic()
        if not (delivery := failed_delivery(job, given_up) if given_up else self._solve(job)):
            return
        seconds, result = time.monotonic() - started, delivery.result
        last = self._patiently(job, lambda: self._store.jobs.finish(job, delivery, seconds))
        fields = {"kind": job.spec.subproblem["kind"], "status": result.status, "seconds": round(seconds, 4)}
        log.info("job finished", extra={"fields": fields | {"warm": result.warm}})
        if last:
            self._patiently(last, lambda: self._orchestrator.advance(job.run, job.revision))

    def _solve(self, job: Job) -> Delivery | None:
        """None if the job went back in line, or is no longer wanted."""
        died, used = False, self._solver.used
        try:
            self._solver.send(job)
            if self._watch(job):
                if delivery := self._solver.delivery():
                    return delivery
                time.sleep(_TICK_SECONDS)
            else:
                log.info("job stopped")
                self._replace_solver()
        except SolverDied:
            log.warning("the solving process died")
            self._replace_solver()
            died = True
        except StemwiseError as limit:
            log.warning("the solving process was stopped", extra={"fields": {"code": limit.code}})
            self._replace_solver()
            # Memory that earlier jobs left behind is not this one's fault, so only a fresh process can fail it.
            if limit.code != "memory_limit" or not used:
                return failed_delivery(job, limit)
        self._patiently(job, lambda: self._store.jobs.hand_back(job, died=died))
        return None

    def _watch(self, job: Job) -> bool:
        """Keep the lease until the solver answers. False if it should stop; raises if it passes a limit."""
        assert job.spec is not None
        settings = self._settings
        seconds = job.spec.effort.time_limit or settings.time_limit
        started = renewed = time.monotonic()
        while not self._solver.answered(_TICK_SECONDS):
            now = time.monotonic()
            if now > started + seconds + _GRACE_SECONDS:
                raise out_of_time(seconds)
            if settings.memory_limit_mb and self._solver.megabytes > settings.memory_limit_mb:
                raise over_memory(settings.memory_limit_mb)
            if self._drained():
                return False
            if now > renewed + min(_RENEW_SECONDS, settings.lease_seconds / 5):
                renewed = now
                with suppress(StemwiseError):  # While the store is away, the solve goes on.
                    if not self._store.jobs.renew(job):
                        return False
        return True

    def _patiently(self, job: Job, call: Callable[[], T]) -> T:
        """Wait out a store that is down or full, so that a finished solve is not thrown away."""
        while True:
            try:
                return call()
            except StemwiseError as error:
                if error.code not in ("unavailable", "storage_full") or self._drained():
                    raise
            time.sleep(2 * _TICK_SECONDS)
            with suppress(StemwiseError):
                self._store.jobs.renew(job)

    def _drained(self) -> bool:
        since = self._stopping_since()
        return bool(since) and time.monotonic() > since + self._settings.drain_seconds
