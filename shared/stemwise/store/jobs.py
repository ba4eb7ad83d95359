"""Jobs and their leases. A worker commits only under the attempt number with which it claimed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pydantic import BaseModel

from stemwise.runs.base import Queue
from stemwise.store.connection import PREFIX, Connection
from stemwise.store.statistics import job_tally
from stemwise.subproblem import JobSpec, Result

_ALIVE_SECONDS = 5


def wakeup_queue(queue: Queue) -> str:
    """The name of the Celery queue, which is also its key."""
    return f"stemwise.{queue}"


class Job(BaseModel):
    """A claimed job. One without a spec is to advance a run whose round is complete."""

    run: str
    kind: str
    revision: int
    index: str
    attempt: int
    deaths: int
    spec: JobSpec | None

    @property
    def id(self) -> str:
        return f"{self.run}.{self.revision}.{self.index}"


@dataclass(frozen=True)
class Delivery:
    """What a job produced. With a `rest`, the job goes back in line as that subproblem, and its result is dropped."""

    result: Result
    blobs: Mapping[str, bytes] = field(default_factory=dict)
    items: Mapping[int, tuple[bool, str]] = field(default_factory=dict)
    rest: dict[str, Any] | None = None


@dataclass(frozen=True)
class Backlog:
    jobs: int
    seconds: float
    wakeups: int


@dataclass(frozen=True)
class Census:
    workers: int
    running: int


class Jobs:
    def __init__(self, connection: Connection, lease_seconds: float) -> None:
        self._connection = connection
        self._lease = {"lease_ms": lease_seconds * 1000}

    def claim(self, queues: Sequence[Queue]) -> Job | None:
        reply = self._connection.script("claim", {"queues": queues, **self._lease})
        if reply is None:
            return None
        run, kind, revision, index, attempt, deaths, spec = reply
        spec = JobSpec.model_validate_json(spec) if spec else None
        return Job(run=run, kind=kind, revision=revision, index=index, attempt=attempt, deaths=deaths, spec=spec)

    def renew(self, job: Job) -> bool:
        """False if the job is no longer wanted: cancelled, deleted, or claimed by another."""
        return bool(self._connection.script("renew", self._about(job)))

    def hand_back(self, job: Job, *, died: bool) -> None:
        self._connection.script("hand_back", self._about(job) | {"died": died})

    def finish(self, job: Job, delivery: Delivery, seconds: float = 0.0) -> Job | None:
        """If this was the last result of its round, the job of advancing the run, which the caller then holds."""
        assert job.spec is not None
        request = self._about(job) | {
            "result": delivery.result.model_dump_json(),
            "tally": job_tally(job.spec.subproblem["kind"], delivery.result, seconds),
            "blobs": list(delivery.blobs),
            "items": delivery.items,
            "rest": delivery.rest and job.spec.model_copy(update={"subproblem": delivery.rest}).model_dump_json(),
        }
        if not (attempt := self._connection.script("finish", request, delivery.blobs.values())):
            return None
        return job.model_copy(update={"index": "advance", "attempt": attempt, "deaths": 0, "spec": None})

    def sweep(self, worker: str) -> int:
        """Put jobs whose leases ran out back in line, and count them. For a few seconds `worker` counts as alive."""
        request = {"worker": worker, "alive_ms": _ALIVE_SECONDS * 1000, **self._lease}
        return int(self._connection.script("sweep", request))

    def backlog(self, queue: Queue) -> Backlog:
        jobs, age, wakeups = self._connection.script("backlog", {"queue": queue, "wakeups": wakeup_queue(queue)})
        return Backlog(jobs, age / 1000, wakeups)

    def any_waiting(self, queue: Queue) -> bool:
        with self._connection.redis() as redis:
            return bool(redis.exists(f"{PREFIX}ready:{queue}"))

    def census(self) -> Census:
        return Census(*self._connection.script("census", {}))

    def _about(self, job: Job) -> dict[str, Any]:
        return {"run": job.run, "revision": job.revision, "index": job.index, "attempt": job.attempt, **self._lease}
