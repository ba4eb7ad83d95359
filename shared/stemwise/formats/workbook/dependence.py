"""Which cells can depend on the variable cells, told from the formulas' references without calculating any."""

from collections.abc import Collection, Iterator
from contextlib import suppress

from stemwise.formats.workbook.addresses import Address, Area, PositionIndex
from stemwise.formats.workbook.book import Book
from stemwise.formats.workbook.budget import Budget
from stemwise.formats.workbook.references import MissingLink, areas_of, meaning_of, table_area
from stemwise.formats.workbook.syntax import Call, Name, Node, Operation, Reference, TablePart
from stemwise.formats.workbook.values import Failure, Unreadable

_COMPUTE_REFERENCES = ("OFFSET", "INDIRECT", "ANCHORARRAY", ":")
_READ_NO_VALUES = ("ROW", "COLUMN", "ROWS", "COLUMNS")
_STRETCH_A_RANGE = ("SUMIF", "AVERAGEIF")

_Item = Address | Area


def precedents(book: Book, cell: Address, budget: Budget) -> Iterator[Area | Call]:
    """The areas that a cell's formula names, and the calls in it whose areas are known only by calculating them."""
    home, row, column = cell
    formula = book.formulas(home)[row, column]
    stack: list[tuple[Node, tuple[int, int]]] = [(formula.tree(), formula.shift(row, column))]
    seen = set()
    while stack:
        node, shift = stack.pop()
        budget.spend(2)
        try:
            if isinstance(node, Reference):
                yield from areas_of(book, node, home, shift)
            elif isinstance(node, Operation):
                stack += [(operand, shift) for operand in node.operands]
            elif isinstance(node, Call):
                if node.function in _COMPUTE_REFERENCES:
                    yield node
                elif node.function in _STRETCH_A_RANGE and len(node.arguments) == 3:
                    yield from _stretched(book, node, home, shift)
                if node.function not in _READ_NO_VALUES:
                    stack += [(argument, shift) for argument in node.arguments]
            elif isinstance(node, TablePart):
                yield table_area(book, node, cell)
            elif isinstance(node, Name) and (node.sheet, node.name) not in seen:
                seen.add((node.sheet, node.name))
                stack.append((meaning_of(book, node, home), (row - 1, column)))
        except (Failure, MissingLink):  # Neither an error nor another file depends on the variables.
            continue


def _stretched(book: Book, call: Call, home: int, shift: tuple[int, int]) -> Iterator[Area]:
    """SUMIF adds up an area of the shape of its first, whatever the size of its third."""
    tested, _, added = call.arguments
    if isinstance(tested, Reference) and isinstance(added, Reference):
        shape, area = areas_of(book, tested, home, shift)[0], areas_of(book, added, home, shift)[0]
        yield area._replace(bottom=area.top + shape.height - 1, right=area.left + shape.width - 1)


class Dependence:
    """It errs on the safe side: a formula that computes its references, or cannot be parsed, can depend on anything."""

    def __init__(self, book: Book, variables: Collection[Address], budget: Budget) -> None:
        self._book, self._variables, self._budget = book, variables, budget
        self._depends: dict[_Item, bool] = dict.fromkeys(variables, True)
        self._indexes: dict[int, tuple[PositionIndex, PositionIndex]] = {}

    def depends(self, cell: Address) -> bool:
        if cell not in self._depends:
            if not self._variables or cell[1:] not in self._book.formulas(cell[0]):
                return False
            self._explore(cell)
        return self._depends[cell]

    def _explore(self, root: Address) -> None:
        """Find all that the cell refers to, and then pass dependence back along the way, so that circles do no harm."""
        users: dict[_Item, list[_Item]] = {root: []}
        stack: list[_Item] = [root]
        reached: list[_Item] = []
        while stack:
            item = stack.pop()
            parts = self._cells_in(item, users) if isinstance(item, Area) else self._areas_in(item)
            if parts is None or any(map(self._depends.get, parts)):
                reached.append(item)
                continue
            for part in parts:
                if part not in self._depends:
                    if part not in users:
                        users[part] = []
                        stack.append(part)
                    users[part].append(item)
        self._depends |= dict.fromkeys(users, False)
        while reached:
            if not self._depends[item := reached.pop()]:
                self._depends[item] = True
                reached += users[item]

    def _areas_in(self, cell: Address) -> list[_Item] | None:
        parts: list[_Item] = []
        with suppress(Unreadable):
            for area in precedents(self._book, cell, self._budget):
                if isinstance(area, Call):
                    return None
                if area.size > 1:
                    parts.append(area)
                elif area.corner in self._variables or (area.top, area.left) in self._book.formulas(area.sheet):
                    parts.append(area.corner)
            return parts
        return None

    def _cells_in(self, area: Area, open_items: Collection[_Item]) -> list[_Item] | None:
        for most, rest in area.splits():  # Running totals name ever longer areas.
            if most in self._depends or most in open_items:
                return [most, rest]
        if area.sheet not in self._indexes:
            variables = PositionIndex(cell[1:] for cell in self._variables if cell[0] == area.sheet)
            self._indexes[area.sheet] = variables, PositionIndex(self._book.formulas(area.sheet))
        variables, formulas = self._indexes[area.sheet]
        self._budget.spend(len(variables.columns(area)) + len(formulas.columns(area)))
        if any((variables.above(area.bottom + 1, column) or 0) >= area.top for column in variables.columns(area)):
            return None
        found = formulas.within(area)
        self._budget.spend(4 * len(found))
        return [(area.sheet, *position) for position in found]
