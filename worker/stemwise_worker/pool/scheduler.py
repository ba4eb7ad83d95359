"""What a pool process does with its time: the next job, a guest beside a long one, or help for another's search.

A long solve keeps its worker, because a branch and bound cannot be put down and taken up again. Work that would wait
behind it is solved beside it, as a guest, in a second solving process. Only guests make way for one another.
"""

import logging
import threading
import time
from collections.abc import Callable, Sequence

from stemwise.errors import StemwiseError
from stemwise.runs.base import Queue
from stemwise.settings import Settings
from stemwise.store import Store
from stemwise.store.jobs import Job, Urgency
from stemwise.store.wakeups import Wakeups
from stemwise_worker.pool.runner import TICK_SECONDS, Runner
from stemwise_worker.pool.solver_process import ForkServer

_LONG_SECONDS = 0.3
"""A job that has run for so long gets a guest beside it."""
_TURN_SECONDS = {Urgency.QUICK: 0.2, Urgency.DUE: 0.25, Urgency.WAITING: 2.0}
"""How long a guest may stay while other work waits. Each time that it makes way, all but the first of these double."""

log = logging.getLogger(__name__)


class Scheduler:
    def __init__(
        self, settings: Settings, store: Store, wakeups: Wakeups, queues: Sequence[Queue], stopping: Callable[[], float]
    ) -> None:
        self._jobs, self._queues, self._stopping = store.jobs, queues, stopping
        self._server = ForkServer(queues)
        self._host, self._guest = (Runner(settings, store, wakeups, self._server, stopping) for _ in range(2))
        self._long_job, self._guest_room = threading.Event(), threading.Lock()
        if settings.guest_jobs:
            threading.Thread(target=self._take_guests, daemon=True).start()

    def work(self) -> None:
        """Run jobs until none is waiting, no search wants help, and the guest has left."""
        try:
            while (worked := self._next()) or self._guest_room.locked():
                if not worked:
                    time.sleep(TICK_SECONDS / 2)
        except StemwiseError as error:
            log.warning("work paused: %s", error.detail)

    def close(self) -> None:
        self._host.close()
        self._server.close()

    def _next(self) -> bool:
        if self._stopping() or not self._host.ready():
            return False
        if job := self._jobs.claim(self._queues):
            try:
                self._host.run(job, self._note_time)
            finally:
                self._long_job.clear()
        elif not self._guest_room.locked() and (job := self._jobs.assist(self._queues)):
            started = time.monotonic()
            self._host.assist(job, lambda: self._jobs.any_waiting(*self._queues))
            time.sleep(max(0.0, started + TICK_SECONDS - time.monotonic()))
        return job is not None

    def _note_time(self, job: Job, seconds: float) -> bool:
        if seconds > _LONG_SECONDS:
            self._long_job.set()
        return False

    def _take_guests(self) -> None:
        while self._long_job.wait():
            try:
                if self._stopping() or not self._take_guest():
                    time.sleep(TICK_SECONDS)
            except Exception as error:
                if not isinstance(error, StemwiseError):
                    log.exception("a guest job failed")
                time.sleep(10 * TICK_SECONDS)
            if not self._long_job.is_set():
                self._guest.close()

    def _take_guest(self) -> bool:
        if not self._jobs.most_urgent(self._queues):
            return False
        with self._guest_room:
            if job := self._jobs.claim(self._queues, guest=True) if self._guest.ready() else None:
                self._guest.run(job, self._is_in_the_way)
        return job is not None

    def _is_in_the_way(self, job: Job, seconds: float) -> bool:
        if not self._long_job.is_set() or seconds < _TURN_SECONDS[Urgency.QUICK]:
            return False
        if not (urgency := self._jobs.most_urgent(self._queues)):
            return False
        return urgency == Urgency.QUICK or seconds > _TURN_SECONDS[urgency] * 2 ** min(job.yields, 20)
