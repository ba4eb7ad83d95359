"""When a process ends: with its parent, with its terminal, or for lack of memory."""

import ctypes
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

_PR_SET_PDEATHSIG = 1
_LIBC = ctypes.CDLL(None) if sys.platform == "linux" else None


def die_with_parent(parent: int | None = None) -> None:
    """Have Linux kill this process when the thread that started it ends. If `parent` has gone already, end now."""
    if _LIBC is not None:
        _LIBC.prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
    if parent and os.getppid() != parent:
        os._exit(1)


def on_hangup(stop: Callable[[], object] = lambda: signal.raise_signal(signal.SIGTERM)) -> None:
    """When the terminal closes, call `stop`, by default as for SIGTERM. Under `nohup` the process goes on.

    The shell and the kernel each send SIGHUP, and the second must not cut short the stop that the first began.
    """

    def hang_up(*_: object) -> None:
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
        stop()

    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signal.signal(signal.SIGHUP, hang_up)


def volunteer_for_oom_kill() -> None:
    """When memory runs out, have Linux end this process before the store, the API or the worker that owns it."""
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")


@cache
def memory_megabytes() -> float:
    """What the machine has, or the container if that is less."""
    total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    for limit in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            total = min(total, int(Path(limit).read_text()))
    return total / 2**20


def lower_thread_priority(steps: int) -> None:
    """Only Linux has a priority for each thread."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.nice(steps)
