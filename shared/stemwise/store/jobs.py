"""Jobs and their leases. A worker commits only under the attempt number with which it claimed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pydantic import BaseModel

from stemwise.runs.base import Queue
from stemwise.store.connection import PREFIX, Connection
from stemwise.subproblem import Order, Result

_WORKERS = f"{PREFIX}workers"


def wakeup_queue(queue: Queue) -> str:
    """The name of the Celery queue, which is also its key."""
    return f"stemwise.{queue}"


class Job(BaseModel):
    """A claimed job. One without an order is to advance a run whose round is complete."""

    run: str
    revision: int
    index: str
    attempt: int
    deaths: int
    order: Order | None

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


class Jobs:
    def __init__(self, connection: Connection, lease_seconds: float) -> None:
        self._connection = connection
        self._lease = {"lease_ms": lease_seconds * 1000}

    def claim(self, queues: Sequence[Queue]) -> Job | None:
        reply = self._connection.script("claim", {"queues": queues, **self._lease})
        if reply is None:
            return None
        run, revision, index, attempt, deaths, order = reply
        order = Order.model_validate_json(order) if order else None
        return Job(run=run, revision=int(revision), index=index, attempt=attempt, deaths=int(deaths), order=order)

    def renew(self, job: Job) -> bool:
        """False if the job is no longer wanted: cancelled, deleted, or claimed by another."""
        return bool(self._connection.script("renew", self._about(job)))

    def hand_back(self, job: Job, *, died: bool) -> None:
        self._connection.script("hand_back", self._about(job) | {"died": died})

    def finish(self, job: Job, delivery: Delivery) -> bool:
        """Whether this was the last result of its round, so that the caller must advance the run."""
        assert job.order is not None
        request = self._about(job) | {
            "result": delivery.result.model_dump_json(),
            "blobs": list(delivery.blobs),
            "items": delivery.items,
            "rest": delivery.rest and job.order.model_copy(update={"subproblem": delivery.rest}).model_dump_json(),
        }
        return bool(self._connection.script("finish", request, delivery.blobs.values()))

    def sweep(self) -> int:
        """Put jobs whose leases ran out back in line, and count them."""
        return int(self._connection.script("sweep", self._lease))

    def backlog(self, queue: Queue) -> Backlog:
        jobs, age, wakeups = self._connection.script("backlog", {"queue": queue, "wakeups": wakeup_queue(queue)})
        return Backlog(jobs, age / 1000, wakeups)

    def any_waiting(self, queue: Queue) -> bool:
        with self._connection.redis() as redis:
            return bool(redis.exists(f"{PREFIX}ready:{queue}"))

    def report_worker(self, name: str, seconds: float) -> None:
        """Count this solving process as alive for so long."""
        with self._connection.redis() as redis:
            now = redis.time()[0]
            redis.pipeline().zadd(_WORKERS, {name: now + seconds}).zremrangebyscore(_WORKERS, "-inf", now).execute()

    def workers(self) -> int:
        with self._connection.redis() as redis:
            return int(redis.zcount(_WORKERS, f"({redis.time()[0]}", "+inf"))

    def _about(self, job: Job) -> dict[str, Any]:
        return {"run": job.run, "revision": job.revision, "index": job.index, "attempt": job.attempt, **self._lease}
