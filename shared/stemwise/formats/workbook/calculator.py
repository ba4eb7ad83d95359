"""The values of a workbook's cells, each calculated when it is first needed.

One calculator serves three ends. With variables in some cells it compiles the formulas that depend on them. With
numbers there it recalculates the workbook for a plan. With nothing it fills in the results that a file has not saved.
"""

from collections.abc import Callable, Mapping

from stemwise.formats.workbook.addresses import Address, Area, PositionIndex
from stemwise.formats.workbook.arrays import Array, Range, Value, first
from stemwise.formats.workbook.book import Book
from stemwise.formats.workbook.budget import Budget
from stemwise.formats.workbook.dependence import Dependence, precedents
from stemwise.formats.workbook.functions import FUNCTIONS
from stemwise.formats.workbook.scope import Function, Scope
from stemwise.formats.workbook.terms import Number, Term, placed
from stemwise.formats.workbook.values import Constant, Error, Scalar, Unreadable
from stemwise.formats.workbook.worksheet import Formula

Check = Callable[[Address, Scalar, Constant], None]
"""Is told of a cell, its calculated value and its saved one, and raises `Unreadable` if they do not agree."""

_DEEPEST_CHAIN = 40
_CELL_DEPTH = 2
_SMALL_AREA = 64


class _Postponed(Exception):
    """Unwinds a long chain of cells, which are then calculated from its far end. `cells` has that end first."""

    def __init__(self, cell: Address) -> None:
        self.cells = [cell]


class Calculator:
    """`inputs` replace what their cells hold. A formula that does not depend on them counts by its saved result."""

    def __init__(self, book: Book, inputs: Mapping[Address, Scalar], check: Check | None = None) -> None:
        self.book, self.budget = book, Budget(book.limits, lambda: book.cell_count + len(inputs))
        self.dependence = Dependence(book, inputs, self.budget)
        self.depth = 0
        self.sums: dict[Area, Number] = {}
        self.links_used: dict[int, Address] = {}
        self._inputs, self._check = inputs, check
        self._known: dict[Address, Scalar] = dict(inputs)
        self._faults: dict[Address, tuple[str, Address, str]] = {}
        self._waiting: set[Address] = set()
        self._arrays: dict[Area, Array] = {}
        self._array_formulas: dict[Formula, Scalar | Array] = {}
        self._blank_inputs: dict[int, PositionIndex] = {}

    def function(self, name: str) -> Function | None:
        return FUNCTIONS.get(name)

    def knows(self, cell: Address) -> bool:
        return cell in self._known

    def value(self, cell: Address) -> Scalar:
        """Raises `Unreadable` with the cell where the trouble begins."""
        if cell in self._known:
            return self._known[cell]
        sheet = self.book.sheet(cell[0])
        if cell[1:] not in sheet.formulas:
            saved = sheet.saved(cell[1], cell[2])
            return saved._replace(cell=cell) if isinstance(saved, Error) else saved
        if cell not in self._faults:
            if cell in self._waiting:
                raise Unreadable("it is part of a circular reference, which has no one value; break the circle", cell)
            if self.depth > _DEEPEST_CHAIN:
                raise _Postponed(cell)
            (self._calculate if self._waiting else self._calculate_chain)(cell)
        if cell in self._faults:
            raise Unreadable(*self._faults[cell])
        return self._known[cell]

    def values(self, area: Area) -> list[Scalar]:
        """The values of the cells in use, in any order, and perhaps some blanks."""
        if area.size <= _SMALL_AREA:
            self.budget.spend(area.size)
            return [self.value(cell) for cell in area.cells()]
        return [self.value((area.sheet, row, column)) for row, column in self._in_use(area)]

    def array(self, area: Area) -> Array:
        if area not in self._arrays:
            height, width = area.height, area.width
            if area.size > _SMALL_AREA:
                used = self._in_use(area)
                height = max((row - area.top + 1 for row, _ in used), default=0)
                width = max((column - area.left + 1 for _, column in used), default=0)
            self.budget.spend_on_array(height, width, 2)
            columns = range(area.left, area.left + width)
            rows = [[self.value((area.sheet, area.top + row, column)) for column in columns] for row in range(height)]
            self._arrays[area] = Array(rows, (area.height, area.width))
        return self._arrays[area]

    def _in_use(self, area: Area) -> list[tuple[int, int]]:
        sheet = self.book.sheet(area.sheet)
        if area.sheet not in self._blank_inputs:
            inputs = (cell[1:] for cell in self._inputs if cell[0] == area.sheet)
            blank = (each for each in inputs if sheet.saved(*each) is None and each not in sheet.formulas)
            self._blank_inputs[area.sheet] = PositionIndex(blank)
        used = sheet.occupied.within(area) + self._blank_inputs[area.sheet].within(area)
        self.budget.spend(2 * len(used) + len(sheet.occupied.columns(area)))
        return used

    def _calculate_chain(self, cell: Address) -> None:
        stack, depth, self.depth = [cell], self.depth, 0
        while stack:
            try:
                self._calculate(stack.pop())
            except _Postponed as postponed:
                stack += reversed(postponed.cells)
        self.depth = depth

    def _calculate(self, cell: Address) -> None:
        self._waiting.add(cell)
        self.depth += _CELL_DEPTH
        try:
            self._known[cell] = self._result(cell)
        except Unreadable as fault:
            self._faults[cell] = fault.cause, fault.cell or cell, fault.code
        except _Postponed as postponed:
            postponed.cells.append(cell)
            raise
        finally:
            self.depth -= _CELL_DEPTH
        self._waiting.remove(cell)

    def _result(self, cell: Address) -> Scalar:
        sheet = self.book.sheet(cell[0])
        saved = sheet.saved(cell[1], cell[2])
        if isinstance(saved, Error):
            saved = saved._replace(cell=cell)
        if saved is not None and not self.dependence.depends(cell):
            return saved
        try:
            value = self._run(cell, sheet.formulas[cell[1:]])
        except Unreadable:
            if saved is not None and self._reads_only_constants(cell):
                return saved
            raise
        if isinstance(value, Term):
            placed(value, cell)
        elif isinstance(value, Error) and value.cell is None:
            value = value._replace(cell=cell)
        if saved is not None and self._check:
            self._check(cell, value, saved)
        return value

    def _run(self, cell: Address, formula: Formula) -> Scalar:
        if formula.array is None:
            scope = Scope(self, cell, formula.shift(cell[1], cell[2]))
            value = first(scope.operand(scope.evaluate(formula.tree())))
        else:
            if formula not in self._array_formulas:
                scope = Scope(self, formula.array.corner, array=True)
                self._array_formulas[formula] = scope.operand(scope.evaluate(formula.tree()))
            whole = self._array_formulas[formula]
            row, column = cell[1] - formula.array.top, cell[2] - formula.array.left
            value = whole.spread_at(abs(row), abs(column)) if isinstance(whole, Array) else whole
        return 0.0 if value is None else value

    def _reads_only_constants(self, cell: Address) -> bool:
        """For a formula that cannot be calculated, and only seemed to depend on the inputs, as through an OFFSET."""
        if not self._check:  # Numbers in the inputs cannot be told from other numbers.
            return False
        scope = Scope(self, cell, self.book.formulas(cell[0])[cell[1:]].shift(cell[1], cell[2]))
        try:
            for part in precedents(self.book, cell, self.budget):
                found: Value = Range(self, part) if isinstance(part, Area) else scope.evaluate(part)
                if not isinstance(found, Range) or any(isinstance(each, Term) for each in self.values(found.area)):
                    return False
        except Unreadable:
            return False
        return True
