"""One time limit for all the solves of a job."""

import time
from collections.abc import Callable


class Clock:
    """`wanted_elsewhere` says that other work waits, for a solve that can pause and lose nothing."""

    def __init__(self, seconds: float, wanted_elsewhere: Callable[[], bool] = lambda: False) -> None:
        self.seconds = seconds
        self.wanted_elsewhere = wanted_elsewhere
        self._end = time.monotonic() + seconds

    @property
    def left(self) -> float:
        return self._end - time.monotonic()
