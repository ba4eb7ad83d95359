"""The connection, and the calls that every kind of work has."""

import os
import time
from collections.abc import Callable
from typing import Any, Self, TypeVar
from urllib.parse import quote

from stemwise.client.transport import Transport
from stemwise.errors import StemwiseError
from stemwise.pages import Page
from stemwise.problem.summary import Problem
from stemwise.runs.base import RunView
from stemwise.runs.batch import Batch
from stemwise.runs.front import Front
from stemwise.runs.payoff import Payoff
from stemwise.runs.preview import Preview
from stemwise.runs.pricing import Pricing
from stemwise.runs.session import Session

V = TypeVar("V", bound=RunView)
Wait = bool | float
"""True waits until the work stops computing, a number for at most so many seconds, and False not at all."""

DEFAULT_URL = "http://127.0.0.1:8000"
_LONG_POLL_SECONDS = 30.0
_PROGRESS_SECONDS = 0.5
_COLLECTIONS: dict[type[RunView | Problem], str] = {
    Problem: "problems",
    Payoff: "payoffs",
    Session: "sessions",
    Preview: "previews",
    Pricing: "pricings",
    Front: "fronts",
    Batch: "batches",
}


class WorkFailed(StemwiseError):
    """Work that was waited for ended as `failed`. `work` is its last state, to retry or branch from."""

    def __init__(self, work: RunView) -> None:
        assert work.error is not None
        super().__init__(work.error.code, work.error.detail, work.error.data)
        self.work = work


class WorkCalls:
    def __init__(
        self,
        url: str | None = None,
        api_key: str | None = None,
        *,
        on_progress: Callable[[RunView], None] | None = None,
    ) -> None:
        url = url or os.environ.get("STEMWISE_URL") or DEFAULT_URL
        self._http = Transport(url, api_key or os.environ.get("STEMWISE_API_KEY"))
        self.on_progress = on_progress

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connections. Leaving a `with` block does so too."""
        self._http.close()

    def get(self, kind: type[V], work_id: str, *, wait: Wait = False) -> V:
        """Read work of any kind, as in `client.get(Payoff, id)`."""
        return self._work(kind, "GET", path_of(kind, work_id), wait)

    def page(self, kind: type[V], *, offset: int = 0, limit: int = 50) -> Page[V]:
        """List work of one kind, the newest first."""
        page = self._http.request("GET", path_of(kind), offset=offset, limit=limit).json()
        return Page(**page | {"items": [kind(**item) for item in page["items"]]})

    def wait(self, work: V, seconds: float | None = None) -> V:
        """Wait until the work stops computing, or for at most `seconds`."""
        return self.get(type(work), work.id, wait=True if seconds is None else seconds)

    def cancel(self, work: V) -> V:
        """End the work without an answer. `retry` goes on from there."""
        return self._work(type(work), "POST", path_of(type(work), work.id, "cancel"), False)

    def stop(self, work: V, *, wait: Wait = True) -> V:
        """End the search, and answer with the best plans known. With no plan yet, the work goes on until the first."""
        return self._work(type(work), "POST", path_of(type(work), work.id, "stop"), wait)

    def retry(
        self,
        work: V,
        *,
        time_limit: float | None = None,
        gap: float | None = None,
        answer_within: float | None = None,
        wait: Wait = True,
    ) -> V:
        """Solve a failed or cancelled step again, with new limits if given."""
        body = given(time_limit=time_limit, gap=gap, answer_within=answer_within)
        return self._work(type(work), "POST", path_of(type(work), work.id, "retry"), wait, body=body)

    def delete(self, item: RunView | Problem) -> None:
        """Remove work or a problem, with all that is stored for it."""
        self._http.request("DELETE", path_of(type(item), item.id))

    def _work(self, kind: type[V], method: str, path: str, wait: Wait, **request: Any) -> V:
        deadline = time.monotonic() + (float("inf") if wait is True else wait)
        longest = _PROGRESS_SECONDS if self.on_progress else _LONG_POLL_SECONDS
        while True:
            seconds = round(max(0.0, min(longest, deadline - time.monotonic())), 3)
            work = kind.model_validate_json(self._http.request(method, path, wait=seconds or None, **request).content)
            if work.status == "failed" and wait:
                raise WorkFailed(work)
            if work.status != "computing" or time.monotonic() >= deadline:
                return work
            if self.on_progress:
                self.on_progress(work)
            method, path, request = "GET", path_of(kind, work.id), {}


def given(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def path_of(kind: type[RunView | Problem], *steps: str) -> str:
    return "/".join([f"/v1/{_COLLECTIONS[kind]}", *(quote(step, safe="") for step in steps)])
