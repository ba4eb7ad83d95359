"""A handle on a solving process, and on the fork server that starts them.

Signals and soft time limits do nothing inside native code, so cancelling needs a process that can be killed. It stays
alive between jobs, with its models loaded.
"""

import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from multiprocessing import Pipe

import psutil

from stemwise.problem.codec import unpack
from stemwise.store.jobs import Delivery, Job
from stemwise.subproblem import Result

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class SolverDied(Exception):
    """The solving process ended without an answer."""


class ForkServer:
    """Safe to share between threads that last as long as the process: it ends with the one that started it."""

    def __init__(self, queues: Sequence[str]) -> None:
        self._queues, self._lock = queues, threading.Lock()
        self._start()

    def fork(self, pipe: int) -> psutil.Process:
        with self._lock:
            if self._process.poll() is not None:
                self.close()
                self._start()
            try:
                return psutil.Process(self._ask(b"fork", pipe))
            except psutil.Error:
                raise SolverDied from None

    def reap(self, process: psutil.Process) -> int:
        """The exit code of a process that has ended or been killed."""
        with self._lock, suppress(SolverDied, psutil.Error):
            if process.ppid() == self._process.pid:
                return self._ask(b"reap %d" % process.pid)
        return -signal.SIGKILL

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._control.close()

    def _start(self) -> None:
        self._control, theirs = socket.socketpair()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "stemwise_worker.fork_server", str(theirs.fileno()), *self._queues],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,  # Native solvers print there unasked.
                env=_ONE_THREAD | os.environ,
            )

    def _ask(self, request: bytes, *pipes: int) -> int:
        try:
            socket.send_fds(self._control, [request], pipes)
            return int(self._control.recv(64))
        except (OSError, ValueError):
            self._process.kill()
            self._process.wait()
            raise SolverDied from None


class SolverProcess:
    """One that is `spent` has answered, but cannot take another job."""

    def __init__(self, server: ForkServer) -> None:
        self._server, (self._pipe, theirs) = server, Pipe()
        with theirs:
            self._process = server.fork(theirs.fileno())
        self.used = self.spent = self._hurried = False

    @property
    def ready(self) -> bool:
        """Between jobs, only its end makes its pipe readable."""
        return not (self.spent or self._pipe.poll())

    @property
    def megabytes(self) -> float:
        try:
            return float(self._process.memory_info().rss / 2**20)
        except psutil.Error:
            return 0.0

    def send(self, job: Job) -> None:
        self.used, self._hurried = True, False
        try:
            self._pipe.send_bytes(job.model_dump_json().encode())
        except OSError:
            raise SolverDied from None

    def hurry(self) -> None:
        """Ask for the answer now."""
        if not self._hurried:
            self._hurried = True
            with suppress(OSError):
                self._pipe.send_bytes(b"")

    def answered(self, seconds: float) -> bool:
        return self._pipe.poll(seconds)

    def delivery(self) -> Delivery | None:
        """None if the store was out of the process's reach."""
        try:
            data = self._pipe.recv_bytes()
        except (EOFError, OSError):
            raise SolverDied from None
        if not data:
            return None
        header, blobs = unpack(data)
        result, self.spent = Result.model_validate_json(header["result"]), header["spent"]
        return Delivery(result, {name: blob.tobytes() for name, blob in blobs.items()}, header["items"], header["rest"])

    def kill(self) -> int:
        """Its exit code, which is its own if it had ended already."""
        self.spent = True
        with suppress(psutil.Error):
            self._process.kill()
        self._pipe.close()
        return self._server.reap(self._process)
