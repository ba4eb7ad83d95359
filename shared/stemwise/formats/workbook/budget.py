"""A bound on the work that a workbook's formulas can ask for, since a few bytes can name a billion cells."""

from collections.abc import Callable

from stemwise.formats.workbook.values import Unreadable
from stemwise.limits import Limits

LARGEST_ARRAY = 2_000_000
_LEAST_STEPS = 4_000_000
_STEPS_A_CELL = 2000


class Budget:
    """A step is about the work of reading one cell. A small workbook gets fewer, so that its refusal comes quickly.

    `size` tells how many cells have been found so far.
    """

    def __init__(self, limits: Limits, size: Callable[[], int]) -> None:
        self.spent = 0
        self._limits, self._size, self._allowed = limits, size, 0

    def spend(self, steps: int) -> None:
        self.spent += steps
        if self.spent <= self._allowed:
            return
        self._allowed = min(_LEAST_STEPS + _STEPS_A_CELL * self._size(), self._limits.max_cells)
        if self.spent > self._allowed:
            limit = "the setting STEMWISE_MAX_CELLS is the limit"
            if self._allowed < self._limits.max_cells:
                limit = "that is far more than the workbook holds, so refer only to the cells in use"
            cause = f"the formulas up to this one read more than {self._allowed:,} cells in all; {limit}"
            raise Unreadable(cause, code="too_large")

    def spend_on_array(self, height: int, width: int, steps: int = 1) -> None:
        if height * width > LARGEST_ARRAY:
            raise Unreadable(
                f"it calculates with {height:,} by {width:,} cells at once, and the most is {LARGEST_ARRAY:,} cells; "
                "refer only to the cells in use",
                code="too_large",
            )
        self.spend(height * width * steps)
