"""A handle on the solving process.

Signals and soft time limits do nothing inside native code, so cancelling needs a process that can be killed. Starting
one costs far more than a small job, so it stays alive between jobs.
"""

import os
import subprocess
import sys
from collections.abc import Sequence
from multiprocessing import Pipe

import psutil

from stemwise.problem.codec import unpack
from stemwise.store.jobs import Delivery, Job
from stemwise.subproblem import Result

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class SolverDied(Exception):
    """The solving process ended without an answer."""


class SolverProcess:
    def __init__(self, queues: Sequence[str]) -> None:
        self._pipe, theirs = Pipe()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "stemwise_worker.solving", str(theirs.fileno()), *queues],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,  # Native solvers print there unasked.
                env=_ONE_THREAD | os.environ,
            )
        self._greeted = False
        self.used = False

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    @property
    def megabytes(self) -> float:
        try:
            return float(psutil.Process(self._process.pid).memory_info().rss / 2**20)
        except psutil.Error:
            return 0.0

    def wait_until_ready(self) -> None:
        if not self._greeted:
            self._receive()
            self._greeted = True

    def send(self, job: Job) -> None:
        self.used = True
        try:
            self._pipe.send_bytes(job.model_dump_json().encode())
        except OSError:
            raise SolverDied from None

    def answered(self, seconds: float) -> bool:
        return self._pipe.poll(seconds)

    def delivery(self) -> Delivery | None:
        """None if the store was out of the process's reach."""
        if not (data := self._receive()):
            return None
        header, blobs = unpack(data)
        result = Result.model_validate_json(header["result"])
        return Delivery(result, {name: blob.tobytes() for name, blob in blobs.items()}, header["items"], header["rest"])

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        self._pipe.close()

    def _receive(self) -> bytes:
        try:
            return self._pipe.recv_bytes()
        except (EOFError, OSError):
            raise SolverDied from None
