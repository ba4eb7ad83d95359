"""Calculate one formula's tree, as seen from its cell."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Protocol

from stemwise.errors import quote
from stemwise.formats.workbook.addresses import Address, Area, Position
from stemwise.formats.workbook.arrays import Array, Cells, Range, Ranges, Value, attempt, elementwise, grid
from stemwise.formats.workbook.book import Book
from stemwise.formats.workbook.budget import Budget
from stemwise.formats.workbook.operators import operate
from stemwise.formats.workbook.references import areas_of, meaning_of, table_area
from stemwise.formats.workbook.syntax import OMITTED, Call, Literal, Matrix, Name, Node, Operation, Reference
from stemwise.formats.workbook.terms import Number
from stemwise.formats.workbook.values import Error, Failure, Scalar, Unreadable

_DEEPEST = 180
"""Of calls, operations, names and cells within each other. Each takes a few of Python's 1,000 frames."""
_STEPS = 8
_NO_SINGLE_VALUE = Error("#VALUE!", "it has a range where one value belongs; use SUMPRODUCT or an array formula")


@dataclass(frozen=True)
class Function:
    """`run` takes the scope and the arguments. `kinds` has a letter for each; those after a `*` repeat.

    `v` is one value: over an array the function is applied to each element. `g` is a grid. `a` is a grid, calculated
    as in an array formula. `x` is any value as it comes, and `n` the tree, for the function to calculate if it must.
    An argument that is left empty comes as None.
    """

    run: Callable[..., Value]
    kinds: str
    least: int

    def kinds_of(self, count: int) -> str | None:
        once, _, repeated = self.kinds.partition("*")
        kinds = once + repeated * count
        return kinds[:count] if self.least <= count <= len(kinds) else None


class Workings(Cells, Protocol):
    """What all the formulas of a workbook share."""

    book: Book
    budget: Budget
    depth: int
    sums: dict[Area, Number]
    links_used: dict[int, Address]

    def function(self, name: str) -> Function | None: ...

    def values(self, area: Area) -> list[Scalar]: ...


@dataclass(slots=True)
class Scope:
    """Outside an `array` formula, a range in the place of one value means its cell in the formula's row or column."""

    workings: Workings
    cell: Address
    shift: Position = (0, 0)
    array: bool = False
    local_names: dict[str, Value] = field(default_factory=dict)
    known_names: dict[tuple[str | None, str], Value] = field(default_factory=dict)

    def evaluate(self, node: Node) -> Value:
        if isinstance(node, Literal):
            return node.value
        workings = self.workings
        workings.budget.spend(_STEPS)
        workings.depth += 1
        try:
            if isinstance(node, Reference):
                return self._ranges(areas_of(workings.book, node, self.cell[0], self.shift))
            if workings.depth > _DEEPEST:
                raise Unreadable("its functions and names are nested too deeply, or a name refers to itself")
            if isinstance(node, Operation):
                operands = [self.operand(self.evaluate(operand)) for operand in node.operands]
                workings.budget.spend(len(operands))
                return elementwise(partial(operate, node.operators), operands, workings.budget)
            if isinstance(node, Call):
                return self._call(node)
            if isinstance(node, Name):
                return self._name(node)
            if isinstance(node, Matrix):
                return Array(node.rows)
            return Range(workings, table_area(workings.book, node, self.cell))
        except Failure as failure:
            return failure.error
        finally:
            workings.depth -= 1

    def operand(self, value: Value) -> Scalar | Array:
        """What a value gives an operator, or a function that takes one value."""
        if isinstance(value, Range | Array):
            if value.height == value.width == 1:
                return value.at(0, 0)
            return value.array() if self.array or isinstance(value, Array) else self.intersection(value)
        return _NO_SINGLE_VALUE if isinstance(value, Ranges) else value

    def intersection(self, cells: Range) -> Scalar:
        row = self.cell[1] - cells.area.top if cells.height > 1 else 0
        column = self.cell[2] - cells.area.left if cells.width > 1 else 0
        return cells.at(row, column) if 0 <= row < cells.height and 0 <= column < cells.width else _NO_SINGLE_VALUE

    def _ranges(self, areas: Sequence[Area]) -> Range | Ranges:
        if areas[0].sheet not in self.workings.book.own_sheets:
            self.workings.links_used.setdefault(areas[0].sheet, self.cell)
        if len(areas) == 1:
            return Range(self.workings, areas[0])
        self.workings.budget.spend(_STEPS * len(areas))
        return Ranges(Range(self.workings, area) for area in areas)

    def _name(self, node: Name) -> Value:
        key = node.sheet, node.name.casefold()
        if key[1] in self.local_names and not node.sheet:
            return self.local_names[key[1]]
        if key not in self.known_names:
            inner = Scope(self.workings, self.cell, (self.cell[1] - 1, self.cell[2]), True, {}, self.known_names)
            value = inner.evaluate(meaning_of(self.workings.book, node, self.cell[0]))
            if isinstance(value, Error) and value.code == "#REF!" and value.cell is None:
                value = value._replace(cause=f"the name {quote(node.name)} refers to cells that were deleted")
            self.known_names[key] = value
        return self.known_names[key]

    def _call(self, node: Call) -> Value:
        if (function := self.workings.function(node.function)) is None:
            raise Unreadable(f"the function {quote(node.function)} is not one that Stemwise can calculate")
        if (kinds := function.kinds_of(len(node.arguments))) is None:
            raise Unreadable(f"{node.function} cannot take {len(node.arguments)} arguments")
        self.workings.budget.spend(len(kinds))
        arguments: list[Any] = []
        for kind, argument in zip(kinds, node.arguments, strict=True):
            if kind == "n":
                arguments.append(argument)
                continue
            value = (replace(self, array=True) if kind == "a" else self).evaluate(argument)
            if kind in "ga":
                value = grid(value)
            arguments.append(self.operand(value) if kind == "v" and argument is not OMITTED else value)
        spread = [index for index, kind in enumerate(kinds) if kind == "v" and isinstance(arguments[index], Array)]
        if not spread:
            return attempt(function.run, self, *arguments)
        arrays = [arguments[index] for index in spread]

        def run(*elements: Scalar) -> Value:
            for index, element in zip(spread, elements, strict=True):
                arguments[index] = element
            return function.run(self, *arguments)

        return elementwise(run, arrays, self.workings.budget)
