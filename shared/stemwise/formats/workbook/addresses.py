"""Where cells are. Rows count from 1, as the user sees them; columns and sheets count from 0."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from typing import NamedTuple

ROWS, COLUMNS = 2**20, 2**14

Position = tuple[int, int]
"""A row and a column."""
Address = tuple[int, int, int]
"""A sheet, a row and a column."""

_CELL = re.compile(r"\$?([A-Z]{1,3})\$?([0-9]{1,7})")


class Area(NamedTuple):
    """A rectangle of cells, with its edges."""

    sheet: int
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def of(cls, cell: Address) -> "Area":
        return cls(*cell, *cell[1:])

    @classmethod
    def named(cls, sheet: int, text: str) -> "Area":
        """From `B2` or `B2:D9`."""
        first, _, last = text.partition(":")
        (top, left), (bottom, right) = position_of(first), position_of(last or first)
        return cls(sheet, min(top, bottom), min(left, right), max(top, bottom), max(left, right))

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    @property
    def size(self) -> int:
        return (self.bottom - self.top + 1) * (self.right - self.left + 1)

    @property
    def corner(self) -> Address:
        return self.sheet, self.top, self.left

    def cells(self) -> Iterator[Address]:
        """Row by row."""
        columns = range(self.left, self.right + 1)
        return ((self.sheet, row, column) for row in range(self.top, self.bottom + 1) for column in columns)

    def splits(self) -> Iterator[tuple["Area", "Area"]]:
        """The area without its last row, with that row; and likewise for its last column."""
        sheet, top, left, bottom, right = self
        if top < bottom:
            yield Area(sheet, top, left, bottom - 1, right), Area(sheet, bottom, left, bottom, right)
        if left < right:
            yield Area(sheet, top, left, bottom, right - 1), Area(sheet, top, right, bottom, right)

    def __str__(self) -> str:
        first = cell_name(self.top, self.left)
        return first if self.size == 1 else f"{first}:{cell_name(self.bottom, self.right)}"


class PositionIndex:
    """Finds those of some positions that lie in an area, in a time that does not depend on the area's size."""

    def __init__(self, positions: Iterable[Position]) -> None:
        self._rows: dict[int, list[int]] = {}
        for row, column in positions:
            self._rows.setdefault(column, []).append(row)
        for rows in self._rows.values():
            rows.sort()
        self._columns = sorted(self._rows)

    def columns(self, area: Area) -> list[int]:
        return self._columns[bisect_left(self._columns, area.left) : bisect_right(self._columns, area.right)]

    def within(self, area: Area) -> list[Position]:
        """Column by column."""
        found: list[Position] = []
        for column in self.columns(area):
            rows = self._rows[column]
            found += [(row, column) for row in rows[bisect_left(rows, area.top) : bisect_right(rows, area.bottom)]]
        return found

    def above(self, row: int, column: int) -> int | None:
        """The row of the nearest position above."""
        rows = self._rows.get(column, ())
        return rows[before - 1] if (before := bisect_left(rows, row)) else None


@cache
def column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def column_letters(column: int) -> str:
    letters, rest = "", column + 1
    while rest:
        rest, digit = divmod(rest - 1, 26)
        letters = chr(ord("A") + digit) + letters
    return letters


def cell_name(row: int, column: int) -> str:
    return f"{column_letters(column)}{row}"


def position_of(name: str) -> Position:
    if not (parts := _CELL.fullmatch(name)):
        raise ValueError(f"there is no cell {name}")
    return int(parts[2]), column_number(parts[1])


@lru_cache(maxsize=256)
def sheet_prefix(name: str) -> str:
    """What stands before a cell of this sheet in a formula."""
    plain = re.fullmatch(r"[^\W\d]\w*", name) and not _CELL.fullmatch(name.upper())
    return f"{name}!" if plain else "'" + name.replace("'", "''") + "'!"
