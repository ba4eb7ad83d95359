"""Bring back what is overdue: jobs whose workers fell silent, and wake-ups that were lost."""

import logging
import os
import socket
import time
from collections.abc import Callable

from stemwise.errors import StemwiseError
from stemwise.runs.base import QUEUES
from stemwise.settings import Settings
from stemwise.store import Store
from stemwise.wakeups import MOST_WAKEUPS, Wakeups

_ALIVE_SECONDS = 5

log = logging.getLogger(__name__)


def sweep(store: Store, wakeups: Wakeups) -> None:
    if overdue := store.jobs.sweep():
        log.warning("%d jobs lost their workers and are back in line", overdue)
    for queue in QUEUES:
        backlog = store.jobs.backlog(queue)
        wakeups.send(queue, min(backlog.jobs, MOST_WAKEUPS) - backlog.wakeups)


def keep_sweeping(settings: Settings, store: Store, wakeups: Wakeups, stopping: Callable[[], float]) -> None:
    """Every pool process sweeps, so that there is no single one to lose. It also tells `/readyz` that it lives."""
    name = f"{socket.gethostname()}:{os.getpid()}"
    while not stopping():
        try:
            store.jobs.report_worker(name, _ALIVE_SECONDS)
            sweep(store, wakeups)
        except StemwiseError:
            pass
        except Exception:
            log.exception("a sweep failed")
        time.sleep(min(1.0, settings.lease_seconds / 5))
