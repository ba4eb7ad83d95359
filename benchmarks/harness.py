"""What the benchmarks share. A benchmark is a module with `run() -> Iterator[Comparison]`."""

import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from stemwise.client import Client
from stemwise_cli.stack import Stack

T = TypeVar("T")


@dataclass(frozen=True)
class Comparison:
    """`reach` is the ratio of the peer's time to ours that is aimed for. The answers have been compared."""

    work: str
    peer: str
    seconds: float
    peer_seconds: float
    reach: float
    note: str = ""


@contextmanager
def service(workers: int = 2) -> Iterator[tuple[Stack, Client]]:
    """The product as `stemwise serve` runs it, with every write on disk before it is acknowledged."""
    with (
        tempfile.TemporaryDirectory() as folder,
        Stack(data_dir=Path(folder), workers=workers) as stack,
        Client(stack.url) as client,
    ):
        yield stack, client


def timed(work: Callable[[], T]) -> tuple[float, T]:
    start = time.perf_counter()
    answer = work()
    return time.perf_counter() - start, answer
