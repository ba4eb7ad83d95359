"""What Linux can do about when a process ends."""

import ctypes
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path

_PR_SET_PDEATHSIG = 1
_LIBC = ctypes.CDLL(None) if sys.platform == "linux" else None


def die_with_parent(parent: int | None = None) -> None:
    """Have Linux kill this process when the thread that started it ends. If `parent` has gone already, end now."""
    if _LIBC is not None:
        _LIBC.prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
    if parent and os.getppid() != parent:
        os._exit(1)


def volunteer_for_oom_kill() -> None:
    """When memory runs out, have Linux end this process before the store, the API or the worker that owns it."""
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")
