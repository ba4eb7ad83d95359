"""Values with rows and columns: a range of cells, which is read only as far as it is needed, or a calculated array."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import Protocol

from stemwise.formats.workbook.addresses import Address, Area
from stemwise.formats.workbook.budget import Budget
from stemwise.formats.workbook.terms import Term
from stemwise.formats.workbook.values import Error, Failure, Scalar, numeral, rank

_MISSING = Error("#N/A", "its ranges differ in size")
_TERM_COST = 25


class Array:
    """Beyond `rows`, at the bottom and the right, every element is `rest`. So a whole column costs its cells in use."""

    __slots__ = ("_places", "height", "rest", "rows", "width")

    def __init__(
        self, rows: Sequence[Sequence[Scalar]], shape: tuple[int, int] | None = None, rest: Scalar = None
    ) -> None:
        self.rows, self.rest = rows, rest
        self.height, self.width = shape or (len(rows), len(rows[0]))
        self._places: dict[object, list[tuple[int, int]]] | None = None

    @property
    def stored(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[0]) if self.rows else 0

    @property
    def rest_count(self) -> int:
        return self.height * self.width - self.stored[0] * self.stored[1]

    def at(self, row: int, column: int) -> Scalar:
        return self.rows[row][column] if row < len(self.rows) and column < len(self.rows[0]) else self.rest

    def spread_at(self, row: int, column: int) -> Scalar:
        """As if a single row or column were repeated without end."""
        row, column = row if self.height > 1 else 0, column if self.width > 1 else 0
        return self.at(row, column) if row < self.height and column < self.width else _MISSING

    def part(self, row: int, column: int, height: int, width: int) -> "Array":
        rows = [each[column : column + width] for each in self.rows[row : row + height]]
        return Array(rows, (height, width), self.rest)

    def array(self) -> "Array":
        return self

    def elements(self) -> Iterator[Scalar]:
        """Those that are stored, row by row."""
        return chain.from_iterable(self.rows)

    def padded(self, height: int, width: int) -> Sequence[Sequence[Scalar]]:
        """So many rows and columns, which are no fewer than it stores."""
        if self.stored == (height, width):
            return self.rows
        return [[self.at(row, column) for column in range(width)] for row in range(height)]

    def places(self, key: object) -> list[tuple[int, int]]:
        """Where the stored elements of this `rank` are.

        The key `Term` finds those that depend on the variables, and `(str, 5.0)` the texts that spell 5.
        """
        if self._places is None:
            self._places = {}
            for row, elements in enumerate(self.rows):
                for column, element in enumerate(elements):
                    if element is not None and not isinstance(element, Error):
                        found = Term if isinstance(element, Term) else rank(element)
                        self._places.setdefault(found, []).append((row, column))
                    if isinstance(element, str) and (spelt := numeral(element)) is not None:
                        self._places.setdefault((str, spelt), []).append((row, column))
        return self._places.get(key, [])


class Cells(Protocol):
    def value(self, cell: Address) -> Scalar: ...

    def array(self, area: Area) -> Array: ...


class Range:
    __slots__ = ("_cells", "area", "height", "width")

    def __init__(self, cells: Cells, area: Area) -> None:
        self._cells, self.area = cells, area
        self.height, self.width = area.bottom - area.top + 1, area.right - area.left + 1

    def at(self, row: int, column: int) -> Scalar:
        return self._cells.value((self.area.sheet, self.area.top + row, self.area.left + column))

    def part(self, row: int, column: int, height: int, width: int) -> "Range":
        top, left = self.area.top + row, self.area.left + column
        return Range(self._cells, Area(self.area.sheet, top, left, top + height - 1, left + width - 1))

    def array(self) -> Array:
        return self._cells.array(self.area)


class Ranges(list[Range]):
    """References joined by commas, or the same cells on a run of sheets."""


Grid = Array | Range
Value = Scalar | Grid | Ranges


def grid(value: Value) -> Grid:
    if isinstance(value, Error):
        raise Failure(value)
    if isinstance(value, Ranges):
        raise Failure("#VALUE!", "it gives several ranges to a function that takes one")
    return value if isinstance(value, Array | Range) else Array([[value]])


def attempt(function: Callable[..., Value], *arguments: object) -> Value:
    """The function's result, or the error value that Excel gives in its place."""
    try:
        result = function(*arguments)
    except Failure as failure:
        return failure.error
    except ZeroDivisionError:
        return Error("#DIV/0!")
    except (OverflowError, ValueError):
        return Error("#NUM!")
    return Error("#NUM!") if isinstance(result, float) and result - result else result


def first(value: Value) -> Scalar:
    if isinstance(value, Ranges):
        return Error("#VALUE!")
    return value.at(0, 0) if isinstance(value, Array | Range) else value


def elementwise(function: Callable[..., Value], operands: Sequence[Scalar | Array], budget: Budget) -> Value:
    """Apply a function of single values to arrays, repeating single values, rows and columns as Excel does."""
    arrays = [operand for operand in operands if isinstance(operand, Array)]
    if not arrays:
        return attempt(function, *operands)
    shape = max(array.height for array in arrays), max(array.width for array in arrays)
    alike = all((array.height, array.width) == shape for array in arrays)
    height, width = (max(each.stored[0] for each in arrays), max(each.stored[1] for each in arrays)) if alike else shape
    budget.spend_on_array(height, width, 4)

    def laid_out(operand: Scalar | Array) -> Sequence[Sequence[Scalar]]:
        if not isinstance(operand, Array):
            return [[operand] * width] * height
        if alike:
            return operand.padded(height, width)
        return [[operand.spread_at(row, column) for column in range(width)] for row in range(height)]

    rows = [
        [first(attempt(function, *elements)) for elements in zip(*row, strict=True)]
        for row in zip(*map(laid_out, operands), strict=True)
    ]
    result = Array(rows, shape)
    budget.spend(_TERM_COST * sum(isinstance(element, Term) for element in result.elements()))
    if result.rest_count:
        result.rest = first(attempt(function, *(each.rest if isinstance(each, Array) else each for each in operands)))
    return result
