"""What one tenant may ask of one API process. The limit on queued work is the store's, and counts across them all."""

import math
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

from stemwise.errors import StemwiseError
from stemwise.limits import Limits
from stemwise.settings import Settings

Holding = Literal["open_streams", "open_requests", "upload_bytes"]

_BURST_SECONDS = 5
_UPLOADS_AT_ONCE = 2


def _limited(limit: str, detail: str, seconds: float = 1) -> StemwiseError:
    return StemwiseError("rate_limited", detail, {"limit": limit, "retry_after": math.ceil(seconds)})


class Quotas:
    """Only the event loop's thread may change it."""

    def __init__(self, settings: Settings, limits: Limits) -> None:
        self._rate = settings.max_requests_per_second
        self._burst = settings.max_request_burst or max(1, _BURST_SECONDS * self._rate)
        self._buckets: dict[str, tuple[float, float]] = {}
        self._most: dict[Holding, int] = {
            "open_streams": settings.max_open_streams,
            "open_requests": settings.max_open_requests,
            "upload_bytes": _UPLOADS_AT_ONCE * limits.max_upload_bytes,
        }
        self._held: Counter[tuple[str, Holding]] = Counter()

    def count_request(self, tenant: str) -> None:
        """A token bucket."""
        now = time.monotonic()
        tokens, then = self._buckets.get(tenant, (self._burst, now))
        tokens = min(self._burst, tokens + (now - then) * self._rate)
        if tokens < 1:
            detail = f"more than the {self._rate:g} requests a second that STEMWISE_MAX_REQUESTS_PER_SECOND allows"
            raise _limited("requests_per_second", detail, (1 - tokens) / self._rate)
        self._buckets[tenant] = (tokens - 1, now)

    @contextmanager
    def hold(self, tenant: str, what: Holding, amount: int = 1) -> Iterator[None]:
        if self._held[tenant, what] + amount > self._most[what]:
            raise _limited(
                what,
                f"more than {self._most[what]:,} {what.replace('_', ' ')} at once; "
                f"the limit comes from STEMWISE_MAX_{what.upper()}",
            )
        self._held[tenant, what] += amount
        try:
            yield
        finally:
            self._held[tenant, what] -= amount

    def held(self, what: str) -> int:
        return sum(amount for (_, each), amount in list(self._held.items()) if each == what)
