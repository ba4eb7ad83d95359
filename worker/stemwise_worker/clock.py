"""The time that a job has: a limit at which it fails without a plan, and a moment at which it answers with one."""

import copy
import math
import time
from collections.abc import Callable

_LEAST_SECONDS = 0.1
"""However late it is, a job may take so long: enough for a small model's proof."""


class Clock:
    """The answer is `due` in so many seconds, or as soon as `stopped`. Neither counts until there is a plan.

    `wanted_elsewhere` says that other work waits, for a solve that can pause and lose nothing.
    """

    def __init__(
        self,
        seconds: float,
        wanted_elsewhere: Callable[[], bool] = lambda: False,
        *,
        due: float = math.inf,
        stopped: Callable[[], bool] = lambda: False,
    ) -> None:
        self.seconds, self.wanted_elsewhere, self.stopped = seconds, wanted_elsewhere, stopped
        self.hurried = due < math.inf
        self._start = time.monotonic()
        self._end, self._due = self._start + seconds, self._start + due
        self._whole, self._has_plan = self, False

    @property
    def spent(self) -> float:
        return time.monotonic() - self._start

    @property
    def left(self) -> float:
        return self.until_due if self._whole._has_plan else self._end - time.monotonic()

    @property
    def until_due(self) -> float:
        """What would be left if there were a plan."""
        due = max(-math.inf if self.stopped() else self._due, self._start + _LEAST_SECONDS)
        return min(self._end, due) - time.monotonic()

    def note_plan(self) -> None:
        self._whole._has_plan = True

    def part(self, share: float) -> "Clock":
        """A clock whose answer is due after this share of what is left."""
        part = copy.copy(self)
        part._due = time.monotonic() + share * self.until_due
        return part
