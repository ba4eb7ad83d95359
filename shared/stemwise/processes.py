"""What Linux can do about when a process ends."""

import ctypes
import signal
import sys
from contextlib import suppress
from pathlib import Path

_PR_SET_PDEATHSIG = 1
_LIBC = ctypes.CDLL(None) if sys.platform == "linux" else None


def die_with_parent(signal_number: int = signal.SIGKILL) -> None:
    """Have Linux send this process a signal when the thread that started it ends, even by `kill -9`."""
    if _LIBC is not None:
        _LIBC.prctl(_PR_SET_PDEATHSIG, int(signal_number))


def volunteer_for_oom_kill() -> None:
    """When memory runs out, have Linux end this process before the store, the API or the worker that owns it."""
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")
