"""A process under the supervisor."""

import logging
import os
import signal
import subprocess
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import IO

from stemwise.runtime.processes import die_with_parent

_STEADY_SECONDS = 10
_FREE_RESTARTS = 5
_LONGEST_PAUSE = 5

log = logging.getLogger(__name__)


@dataclass
class Child:
    """A process in a group of its own, so that Ctrl-C reaches only the supervisor, and it ends with its children."""

    name: str
    command: Sequence[str]
    environment: Mapping[str, str]
    descriptors: Sequence[int] = ()
    output: IO[bytes] | None = None
    process: "subprocess.Popen[bytes]" = field(init=False)
    _started: float = field(init=False, default=0.0)
    _short_lives: int = field(init=False, default=0)
    _cleared: bool = field(init=False, default=False)

    def start(self) -> None:
        self.process = subprocess.Popen(
            self.command,
            env=self.environment,
            pass_fds=self.descriptors,
            stdin=subprocess.DEVNULL,
            stdout=self.output,
            stderr=self.output,
            start_new_session=True,
            preexec_fn=partial(die_with_parent, os.getpid()),
        )
        self._started, self._cleared = time.monotonic(), False

    def revive(self) -> None:
        """Start it again if it has ended. One that keeps failing by itself has to wait a little."""
        if (code := self.process.poll()) is None:
            return
        age = time.monotonic() - self._started
        if not self._cleared:
            log.warning("the %s ended with code %d, and is started again", self.name, code)
            self.stop(0)
            self._short_lives = self._short_lives + 1 if code >= 0 and age < _STEADY_SECONDS else 0
        if self._short_lives <= _FREE_RESTARTS or age > _LONGEST_PAUSE:
            self.start()

    def stop(self, seconds: float) -> None:
        """Ask, wait so long, then kill whatever is left of the group."""
        if self._cleared:  # Its id may be another process's by now.
            return
        try:
            if seconds:
                self.process.terminate()
                with suppress(subprocess.TimeoutExpired):
                    self.process.wait(seconds)
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
            self._cleared = True
