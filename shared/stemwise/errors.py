"""The one error that users see, and the helpers that word it."""

import difflib
from collections.abc import Collection, Mapping, Sequence
from itertools import islice
from typing import Any

from pydantic import BaseModel, Field, ValidationError

_LONGEST_QUOTE = 80
_MOST_CANDIDATES = 20_000
_MOST_FAULTS = 5


class ErrorInfo(BaseModel):
    """Why a request was refused, or why work failed."""

    code: str = Field(description="A stable name for the cause, such as `infeasible`.")
    detail: str = Field(description="The cause in the model's own names, and what to do next.")
    data: dict[str, Any] = Field(default_factory=dict, description="The same facts for programs, where there are any.")


class StemwiseError(Exception):
    """A fault that the user can act on."""

    def __init__(self, code: str, detail: str, data: dict[str, Any] | None = None) -> None:
        super().__init__(code, detail, data)
        self.code = code
        self.detail = detail
        self.data = data or {}

    def __str__(self) -> str:
        return self.detail

    @property
    def info(self) -> ErrorInfo:
        return ErrorInfo(code=self.code, detail=self.detail, data=self.data)

    @classmethod
    def of(cls, info: ErrorInfo) -> "StemwiseError":
        return cls(info.code, info.detail, info.data)


def invalid_problem(detail: str) -> StemwiseError:
    return StemwiseError("invalid_problem", detail)


def invalid_decision(detail: str) -> StemwiseError:
    return StemwiseError("invalid_decision", detail)


def infeasible_model() -> StemwiseError:
    return StemwiseError("infeasible", "the model is infeasible: no plan meets all its constraints and bounds")


def quote(value: object) -> str:
    """A user's text for a message: quoted, cut short, and with control characters escaped."""
    if isinstance(value, dict | list):
        return "a map" if isinstance(value, dict) else "a list"
    if isinstance(value, str):
        return repr(value if len(value) <= _LONGEST_QUOTE else value[:_LONGEST_QUOTE] + "…")
    return repr(value)[:_LONGEST_QUOTE]


def unknown(what: str, name: str, known: Collection[str]) -> str:
    """Say that there is no `what` of this name, and suggest the nearest."""
    start = f"there is no {what} {quote(name)}"
    by_case = {candidate.casefold(): candidate for candidate in islice(known, _MOST_CANDIDATES)}
    if near := difflib.get_close_matches(name[:_LONGEST_QUOTE].casefold(), by_case, n=1, cutoff=0.5):
        start += f"; did you mean {quote(by_case[near[0]])}?"
    elif 0 < len(known) <= 12:
        start += f"; choose from {', '.join(map(quote, known))}"
    return start


def describe(error: ValidationError, *, within: str = "") -> str:
    """A validation error as one line that names each field and its fault."""
    return describe_faults(error.errors(), within=within)


def describe_faults(errors: Sequence[Mapping[str, Any]], *, within: str = "") -> str:
    faults = []
    for fault in errors[:_MOST_FAULTS]:
        steps = [str(step) for step in (within, *fault["loc"]) if step not in ("", "[key]")]
        place = ".".join(step if step.isprintable() and len(step) <= _LONGEST_QUOTE else quote(step) for step in steps)
        cause = "there is no such field" if fault["type"] == "extra_forbidden" else fault["msg"]
        cause = cause.removeprefix("Value error, ")
        faults.append(f"{place}: {cause}" if place else cause)
    return "; ".join(faults)
