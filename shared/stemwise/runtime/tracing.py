"""The ids that go with every line of the log: of the request, the work and the job at hand."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

_IDS: ContextVar[dict[str, str] | None] = ContextVar("ids", default=None)


@contextmanager
def traced(**ids: str) -> Iterator[None]:
    token = _IDS.set(ids)
    try:
        yield
    finally:
        _IDS.reset(token)


def note(**ids: str) -> None:
    """Add to the present trace, from any thread that shares it."""
    if (present := _IDS.get()) is not None:
        present.update(ids)


def note_work(kind: str, work_id: str) -> None:
    """As `session_id`, `batch_id` or the like."""
    note(**{f"{kind}_id": work_id})


def present_ids() -> Mapping[str, str]:
    return _IDS.get() or {}
