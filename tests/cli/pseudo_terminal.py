"""A command in a real terminal, which a test reads, types into and closes."""

import fcntl
import os
import pty
import re
import select
import signal
import subprocess
import termios
import time
from contextlib import suppress

import psutil

from tests.system.support import STEMWISE, alive

_CONTROLS = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")


class Terminal:
    """The command leads a session whose controlling terminal this is, so Ctrl-C and hanging up act as for a user."""

    def __init__(self, *arguments, environment=None, before=()):
        self._ours, theirs = pty.openpty()
        self._screen, self._seen, self._family = b"", 0, []
        self.process = subprocess.Popen(
            [*before, *STEMWISE, *map(str, arguments)],
            stdin=theirs,
            stdout=theirs,
            stderr=theirs,
            env=os.environ | {"TERM": "xterm", "COLUMNS": "120", "PYTHONUTF8": "1"} | (environment or {}),
            start_new_session=True,
            preexec_fn=_take_the_terminal,
        )
        os.close(theirs)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in filter(alive, self.family()):
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.process.wait()
        if self._ours is not None:
            os.close(self._ours)

    @property
    def text(self):
        """All that was written, without colours and moves of the cursor."""
        return _CONTROLS.sub("", self._screen.decode(errors="replace"))

    @property
    def echoes(self):
        """Whether typed lines are shown and can be edited, as a shell expects to find it."""
        wanted = termios.ECHO | termios.ICANON
        return termios.tcgetattr(self._ours)[3] & wanted == wanted

    def family(self):
        """The command and every process that it has been seen to have."""
        if self.process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                root = psutil.Process(self.process.pid)
                self._family = list({*self._family, root, *root.children(recursive=True)})
        return self._family

    def type(self, keys):
        os.write(self._ours, keys.encode())

    def expect(self, pattern, seconds=120):
        """The next match, after the last one."""
        deadline = time.monotonic() + seconds
        while not (found := re.compile(pattern).search(self.text, self._seen)):
            assert self._read() and time.monotonic() < deadline, f"no {pattern!r} in: {self.text[self._seen :][-3000:]}"
        self._seen = found.end()
        return found

    def finish(self, seconds=120):
        """The exit code."""
        deadline = time.monotonic() + seconds
        while self._read():
            assert time.monotonic() < deadline, self.text[-3000:]
        return self.process.wait(seconds)

    def close(self):
        """As when its window closes: the kernel sends SIGHUP, and a shell sends it again to the whole group."""
        self.family()
        os.close(self._ours)
        self._ours = None
        time.sleep(0.3)
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGHUP)

    def _read(self):
        """False once no process holds the terminal."""
        if not select.select([self._ours], [], [], 0.1)[0]:
            return True
        try:
            self._screen += (data := os.read(self._ours, 65536))
        except OSError:
            return False
        return bool(data)


def _take_the_terminal():
    fcntl.ioctl(0, termios.TIOCSCTTY, 0)
    for number in (signal.SIGINT, signal.SIGHUP):  # The tests themselves may run with these ignored.
        signal.signal(number, signal.SIG_DFL)
