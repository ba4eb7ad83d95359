"""A sheet's model as cells: the variables, and what each other cell is in terms of them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from stemwise.errors import StemwiseError, quote
from stemwise.formats.workbook.addresses import Address, Area, sheet_prefix
from stemwise.formats.workbook.agreement import Agreement
from stemwise.formats.workbook.arrays import Array, Range, Ranges, Value
from stemwise.formats.workbook.book import Book
from stemwise.formats.workbook.calculator import Calculator
from stemwise.formats.workbook.definition import Definition, Part
from stemwise.formats.workbook.labels import Labels, unique_names
from stemwise.formats.workbook.scope import Scope
from stemwise.formats.workbook.terms import Number, Variable
from stemwise.formats.workbook.values import Error, Failure, Scalar, Unreadable, number

_CELL_COST = 50
"""Against the limit on cells, a variable or a side of a constraint counts as this many."""


@dataclass(frozen=True)
class Block:
    """The numbers of a part, row by row. One that a formula of the user's gives has no cell."""

    shape: tuple[int, int]
    cells: list[Address | None]
    numbers: list[Number]


class ModelCells:
    def __init__(self, book: Book, definition: Definition) -> None:
        self.book, self.home, self.labels = book, definition.sheet, Labels(book)
        self.calculator, self._named = Calculator(book, {}), 0
        self.areas = [area for part in definition.variables for area in self.areas_of(part)]
        saved = {cell: book.sheet(cell[0]).saved(*cell[1:]) for area in self.areas for cell in area.cells()}
        book.limits.check("variables", len(saved))
        self.variables = {
            cell: Variable(column, cell, float(value) if isinstance(value, float | bool) else 0.0)
            for column, (cell, value) in enumerate(saved.items())
        }
        for cell in saved:
            if (formula := book.sheet(cell[0]).formulas.get(cell[1:])) and formula.array and formula.array.size > 1:
                raise book.fault(cell, "a variable cell cannot be part of an array formula")
        self.names = unique_names([(self.labels.of(cell), self.reference(cell).replace("`", "'")) for cell in saved])
        self.calculator = Calculator(book, self.variables, Agreement(book, saved))

    def reference(self, cell: Address) -> str:
        return self.book.reference(cell, self.home)

    def spelt(self, area: Area) -> str:
        return ("" if area.sheet == self.home else sheet_prefix(self.book.sheets[area.sheet].name)) + str(area)

    def areas_of(self, part: Part) -> list[Area]:
        """For a part that must be cells of this workbook."""
        with self._within(part):
            value = self._evaluate(part)
            if not isinstance(value, Range | Ranges):
                raise Unreadable("it must name cells, as B4:D4 does")
            areas = [each.area for each in (value if isinstance(value, Ranges) else [value])]
            for area in areas:
                if area.sheet not in self.book.own_sheets:
                    raise Unreadable("these cells are in another file, and links are never followed")
                self._afford(area.size, area.corner)
            return areas

    def block(self, part: Part) -> Block:
        with self._within(part):
            value = self._evaluate(part)
            if isinstance(value, Range | Ranges):
                areas = [each.area for each in (value if isinstance(value, Ranges) else [value])]
                for area in areas:
                    self._afford(area.size, area.corner)
                cells = [cell for area in areas for cell in area.cells()]
                shape = (value.height, value.width) if isinstance(value, Range) else (len(cells), 1)
                return Block(shape, [*cells], [self.number(cell) for cell in cells])
            array = value if isinstance(value, Array) else Array([[value]])
            self._afford(array.height * array.width, None)
            numbers = [_number(each) for row in array.padded(array.height, array.width) for each in row]
            return Block((array.height, array.width), [None] * len(numbers), numbers)

    def number(self, cell: Address) -> Number:
        """Raises `Unreadable` with the cell where the trouble begins."""
        try:
            return _number(self.calculator.value(cell))
        except Unreadable as fault:
            raise Unreadable(fault.cause, fault.cell or cell, fault.code) from None

    def _evaluate(self, part: Part) -> Value:
        value = Scope(self.calculator, (self.home, 1, 0), array=True).evaluate(part.tree)
        if isinstance(value, Error):
            raise _unusable(value)
        return value

    def _afford(self, count: int, corner: Address | None) -> None:
        self._named += count
        if self._named > (most := self.book.limits.max_cells // _CELL_COST):
            cause = (
                f"with this range of {count:,} cells, the variable cells and constraints name more than {most:,}; "
                "name only the cells in use, or raise the setting STEMWISE_MAX_CELLS"
            )
            raise Unreadable(cause, corner, "too_large")

    @contextmanager
    def _within(self, part: Part) -> Iterator[None]:
        try:
            yield
        except Unreadable as fault:
            cause = f"{fault.cause}. It is needed for {part.origin}" if fault.cell else f"{part.origin}: {fault.cause}"
            raise self.fault(fault.cell, cause, fault.code) from None

    def fault(self, cell: Address | None, cause: str, code: str = "invalid_problem") -> StemwiseError:
        return self.book.fault(cell, cause, code) if cell else self.book.sheet_fault(self.home, cause, code)


def _number(value: Scalar) -> Number:
    if isinstance(value, Error):
        raise _unusable(value)
    try:
        return number(value)
    except Failure:
        raise Unreadable(f"it holds the text {quote(value)} where a number belongs") from None


def _unusable(error: Error) -> Unreadable:
    return Unreadable(f"it gives {quote(error.code)}" + (f", as {error.cause}" if error.cause else ""), error.cell)
