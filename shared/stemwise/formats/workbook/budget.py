"""A bound on the work that a workbook's formulas can ask for, since a few bytes can name a billion cells."""

from stemwise.formats.workbook.values import Unreadable
from stemwise.limits import Limits

LARGEST_ARRAY = 2_000_000


class Budget:
    """A step is about the work of reading one cell."""

    def __init__(self, limits: Limits) -> None:
        self._limit = self.left = limits.max_cells

    def spend(self, steps: int) -> None:
        self.left -= steps
        if self.left < 0:
            raise Unreadable(
                f"the formulas up to this one read more than {self._limit:,} cells in all; "
                "the setting STEMWISE_MAX_CELLS is the limit",
                code="too_large",
            )

    def spend_on_array(self, height: int, width: int, steps: int = 1) -> None:
        if height * width > LARGEST_ARRAY:
            raise Unreadable(
                f"it calculates with {height:,} by {width:,} cells at once, and the most is {LARGEST_ARRAY:,} cells; "
                "refer only to the cells in use",
                code="too_large",
            )
        self.spend(height * width * steps)
