"""The log of the long-running roles: a line of JSON for each event, on standard error."""

import json
import logging
from datetime import UTC, datetime
from typing import Any

from stemwise.runtime.tracing import present_ids
from stemwise.settings import Settings

_CHATTY = ("celery", "kombu", "httpx", "httpcore", "asyncio", "python_multipart", "redis")


class _Formatter(logging.Formatter):
    """A call adds fields of its own with `extra={"fields": {...}}`."""

    def __init__(self, *, as_text: bool) -> None:
        super().__init__()
        self._as_text = as_text

    def format(self, record: logging.LogRecord) -> str:
        head = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage().strip(),
        }
        given: dict[str, Any] = {**present_ids(), **getattr(record, "fields", {})}
        fields = {name: value for name, value in given.items() if value is not None}
        trace = self.formatException(record.exc_info) if record.exc_info else ""
        if not self._as_text:
            return json.dumps(head | fields | ({"exception": trace} if trace else {}), default=str)
        line = " ".join([*head.values(), *(f"{name}={value}" for name, value in fields.items())])
        return "\n  ".join(
            part if part.isprintable() else ascii(part) for part in (*line.splitlines(), *trace.splitlines())
        )


def start_logging(settings: Settings) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter(as_text=settings.log_format == "text"))
    logging.basicConfig(level=settings.log_level.upper(), handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in _CHATTY:
        logging.getLogger(name).setLevel(max(logging.WARNING, logging.root.level))
