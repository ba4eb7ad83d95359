"""Hold what is calculated here against the results that the workbook has saved."""

import math
from collections.abc import Mapping
from functools import cached_property

from stemwise.errors import quote
from stemwise.formats.workbook.addresses import Address
from stemwise.formats.workbook.book import Book
from stemwise.formats.workbook.calculator import Calculator
from stemwise.formats.workbook.terms import Term
from stemwise.formats.workbook.values import Constant, Error, Scalar, Unreadable

_ROUND_OFF = 1e-8
"""Of the terms that a value is the sum of. Some programs save fewer digits than Excel does."""


def same_number(value: float, other: float, size: float) -> bool:
    return abs(value - other) <= _ROUND_OFF * max(size, abs(other), 1e-3)


class Agreement:
    """A calculator's check. `saved_point` is what the variable cells hold in the file."""

    def __init__(self, book: Book, saved_point: Mapping[Address, Constant]) -> None:
        self._book, self._saved_point = book, saved_point

    def __call__(self, cell: Address, value: Scalar, saved: Constant) -> None:
        if _agree(value, saved):
            return
        # AVERAGE, MIN and their like pass over a variable cell while it is blank, but not once it holds a plan.
        if self._as_saved and _agree(self._as_saved.value(cell), saved):
            return
        raise Unreadable(
            f"its formula gives {_shown(value)} here, but the workbook has saved {_shown(saved)}; recalculate the "
            "workbook and save it. If that changes nothing, Stemwise reads it differently: write it another way"
        )

    @cached_property
    def _as_saved(self) -> Calculator | None:
        filled = all(isinstance(value, float) for value in self._saved_point.values())
        return None if filled else Calculator(self._book, self._saved_point)


def _agree(value: Scalar, saved: Constant) -> bool:
    if isinstance(saved, Error):
        return isinstance(value, Error) or (isinstance(value, Term) and not math.isfinite(value.value))
    if isinstance(value, Term):
        return isinstance(saved, float) and same_number(value.value, saved, value.size)
    if isinstance(value, float) and isinstance(saved, float):
        return same_number(value, saved, 0.0)
    return value == saved


def _shown(value: Scalar) -> str:
    if isinstance(value, Error):
        return f"{quote(value.code)} ({value.cause})" if value.cause else quote(value.code)
    value = value.value if isinstance(value, Term) else value
    return f"{value:.12g}" if isinstance(value, float) else quote(value)
