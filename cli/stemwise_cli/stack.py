"""The whole service under one supervisor: the embedded server, a worker pool and the API."""

import fcntl
import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Self

import httpx

from stemwise.errors import StemwiseError
from stemwise.processes import die_with_parent
from stemwise_cli.embedded import server_command, socket_folder
from stemwise_cli.listening import LOOPBACK, listen

_START_SECONDS = 120
_STOP_SECONDS = 40

log = logging.getLogger(__name__)


def default_workers() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass
class Child:
    """A process in a group of its own, so that Ctrl-C reaches only the supervisor, and it ends with its children."""

    name: str
    command: Sequence[str]
    environment: Mapping[str, str]
    descriptors: Sequence[int] = ()
    output: IO[bytes] | None = None
    process: "subprocess.Popen[bytes]" = field(init=False)

    def start(self) -> None:
        self.process = subprocess.Popen(
            self.command,
            env=self.environment,
            pass_fds=self.descriptors,
            stdin=subprocess.DEVNULL,
            stdout=self.output,
            stderr=self.output,
            start_new_session=True,
            preexec_fn=die_with_parent,
        )

    def stop(self, seconds: float) -> None:
        """Ask, wait so long, then kill whatever is left of the group."""
        try:
            if seconds:
                self.process.terminate()
                with suppress(subprocess.TimeoutExpired):
                    self.process.wait(seconds)
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()


class Stack:
    """Without a `data_dir` the stack is private: it keeps nothing, shows no logs, and stops without draining."""

    def __init__(
        self,
        *,
        data_dir: Path | None = None,
        host: str = LOOPBACK,
        port: int = 0,
        workers: int | None = None,
        environment: Mapping[str, str] | None = None,
    ) -> None:
        self._data_dir, self._host, self._port = data_dir, host, port
        self._workers = workers or default_workers()
        self.environment = {**os.environ, **(environment or {})}
        self.children: dict[str, Child] = {}
        self._log: Path | None = None
        self.url = ""

    def __enter__(self) -> Self:
        with ExitStack() as self._cleanup:
            self._start()
            self._wait_until_ready()
            self._cleanup = self._cleanup.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def revive(self) -> None:
        """Start again any child that has ended."""
        for child in self.children.values():
            if (code := child.process.poll()) is not None:
                log.warning("the %s ended with code %d, and is started again", child.name, code)
                child.stop(0)
                child.start()

    def _start(self) -> None:
        cleanup, private = self._cleanup, self._data_dir is None
        embedded = private or not self.environment.get("STEMWISE_REDIS_URL")
        scratch = Path(cleanup.enter_context(socket_folder()))
        data_dir = (self._data_dir or scratch).resolve()
        if embedded:
            self._lock(data_dir)
        listener = cleanup.enter_context(listen(self._host, self._port))
        host = {"0.0.0.0": LOOPBACK, "::": "::1"}.get(self._host, self._host)
        self.url = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
        output = None
        if private:
            self._log = scratch / "stack.log"
            output = cleanup.enter_context(self._log.open("ab"))
        stemwise = [sys.executable, "-P", "-m", "stemwise_cli"]
        children = [
            Child("worker", [*stemwise, "worker", "--concurrency", str(self._workers)], self.environment, (), output),
            Child(
                "api", [*stemwise, "api", "--fd", str(listener.fileno())], self.environment, [listener.fileno()], output
            ),
        ]
        if embedded:
            self.environment["STEMWISE_REDIS_URL"] = f"unix://{scratch / 'redis.sock'}"
            command = server_command(data_dir, scratch / "redis.sock", durable=not private)
            children.insert(0, Child("store", command, self.environment, (), output))
        for child in children:
            child.start()
            self.children[child.name] = child
            cleanup.callback(child.stop, 0 if private else _STOP_SECONDS)

    def _lock(self, data_dir: Path) -> None:
        data_dir.mkdir(parents=True, exist_ok=True, mode=0o700)
        lock = self._cleanup.enter_context((data_dir / "lock").open("w"))
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            detail = f"another `stemwise serve` is using {data_dir}; stop it, or choose another --data-dir"
            raise StemwiseError("conflict", detail) from None

    def _wait_until_ready(self) -> None:
        deadline, cause = time.monotonic() + _START_SECONDS, "it did not answer in time"
        with httpx.Client(timeout=0.5, trust_env=False) as http:
            while time.monotonic() < deadline:
                if ended := [child.name for child in self.children.values() if child.process.poll() is not None]:
                    cause = f"the {ended[0]} ended"
                    break
                with suppress(httpx.TransportError):
                    if http.get(f"{self.url}/readyz").is_success:
                        return
                time.sleep(0.05)
        last_words = self._log.read_text(errors="replace").strip().splitlines()[-1:] if self._log else []
        raise StemwiseError("unavailable", ": ".join(["the service could not start", cause, *last_words]))
