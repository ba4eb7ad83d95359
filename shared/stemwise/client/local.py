"""A private service in a process of its own, so that the caller's process loads no solver and no store."""

import os
import subprocess
import sys
import tempfile
import weakref

from stemwise.errors import StemwiseError

_STOP_SECONDS = 30


class PrivateService:
    """It ends at `stop`, when this object is collected, or by itself once this process has gone."""

    def __init__(self, workers: int | None) -> None:
        if workers is not None and not (isinstance(workers, int) and workers >= 1):
            raise StemwiseError("invalid_settings", "workers: it must be a whole number, at least 1")
        command = [sys.executable, "-P", "-m", "stemwise_cli", "serve", "--private-to", str(os.getpid())]
        with tempfile.TemporaryFile() as errors:
            self.process = subprocess.Popen(
                [*command, *(["--workers", str(workers)] if workers else [])],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=errors,
                start_new_session=True,  # Ctrl-C, or a notebook's interrupt, is for the waiting call alone.
            )
            self.stop = weakref.finalize(self, _stop, self.process, os.getpid())
            assert self.process.stdout
            try:
                with self.process.stdout as lines:
                    self.url = next((line.decode().strip() for line in lines if line.startswith(b"http://")), "")
                if not self.url:
                    errors.seek(0)
                    cause = errors.read().decode(errors="replace").strip().rpartition("\n")[2].removeprefix("error: ")
                    raise StemwiseError("unavailable", f"no private service was started: {cause or 'it ended'}")
            except BaseException:
                self.stop()
                raise


def _stop(process: "subprocess.Popen[bytes]", owner: int) -> None:
    if os.getpid() != owner:  # A forked child leaves the service to its parent.
        return
    process.terminate()
    try:
        process.wait(_STOP_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
