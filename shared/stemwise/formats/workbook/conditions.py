"""Solver's constraints, cell by cell, as bounds, types and rows."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from stemwise.formats.source import listed
from stemwise.formats.workbook import terms
from stemwise.formats.workbook.addresses import Address
from stemwise.formats.workbook.agreement import same_number
from stemwise.formats.workbook.cells import Block, ModelCells
from stemwise.formats.workbook.definition import Condition, Definition
from stemwise.formats.workbook.labels import unique_names
from stemwise.formats.workbook.terms import Number, Term, Variable
from stemwise.problem.builder import ModelBuilder

_TURNED = {"<=": ">=", "=": "=", ">=": "<="}
_MOST_DIFFERENT = 300


@dataclass(slots=True)
class Row:
    """`lower <= number <= upper`. One from a formula of the user's has no cell."""

    cell: Address | None
    number: Number
    lower: float
    upper: float
    name: str = ""


class Conditions:
    """Declares the variables to the builder, with their bounds and types, and collects the `rows`."""

    def __init__(self, cells: ModelCells, definition: Definition, builder: ModelBuilder) -> None:
        self.rows: list[Row] = []
        self.constrained: set[Address | None] = set()
        self.different: list[list[Variable]] = []
        self._cells, self._builder = cells, builder
        self._limited: dict[Address, Row] = {}
        self._bounded_below: set[int] = set()
        self._alone: set[Address | None] = set()
        for name in cells.names:
            builder.lower[builder.column(name)] = -math.inf
        for condition in definition.conditions:
            (self._compare if condition.right else self._restrict)(condition)
        for column in range(len(cells.names)) if definition.non_negative else ():
            if column not in self._bounded_below:
                builder.lower[column] = 0.0
        labelled = [
            (self._label(row.cell), cells.reference(row.cell)) if row.cell else ("", f"c{number}")
            for number, row in enumerate(self.rows, 1)
        ]
        for row, name in zip(self.rows, unique_names(labelled), strict=True):
            row.name = name

    def _label(self, cell: Address) -> str:
        labels = self._cells.labels
        return labels.of_result(cell) if cell in self._alone and cell not in self._cells.variables else labels.of(cell)

    def _restrict(self, condition: Condition) -> None:
        cells, variables = self._cells, {}
        for cell in (cell for area in cells.areas_of(condition.left) for cell in area.cells()):
            if cell not in cells.variables:
                cause = f"only a variable cell can be {condition.relation}, as {condition.left.origin} asks"
                raise cells.book.fault(cell, cause)
            variables[cell] = cells.variables[cell]
        if condition.relation == "alldifferent":
            if len(variables) > _MOST_DIFFERENT:
                cause = f"at most {_MOST_DIFFERENT} cells can be all different"
                raise cells.book.fault(next(iter(variables)), cause, "too_large")
            self.different.append(list(variables.values()))
        for variable in variables.values():
            self._builder.integer[variable.column] = 1
            if condition.relation != "integer":
                self._bound(variable, *((0.0, 1.0) if condition.relation == "binary" else (1.0, len(variables))))

    def _compare(self, condition: Condition) -> None:
        assert condition.right
        cells, relation, broken = self._cells, condition.relation, []
        left, right = cells.block(condition.left), cells.block(condition.right)
        self.constrained.update(left.cells, right.cells)
        self._alone.update(side.cells[0] for side in (left, right) if side.shape == (1, 1))
        for (cell, number), (other_cell, other) in self._pairs(condition, left, right):
            if isinstance(number, Term) and isinstance(other, Term):
                difference = terms.difference(number, other)
                self.rows.append(Row(cell or other_cell, difference, *_limits(relation, 0.0)))
            elif isinstance(number, Term):
                assert isinstance(other, float)
                self._limit(Row(cell, number, *_limits(relation, other)))
            elif isinstance(other, Term):
                self._limit(Row(other_cell, other, *_limits(_TURNED[relation], number)))
            elif not same_number(number, other, 0.0):
                lower, upper = _limits(relation, other)
                if not lower <= number <= upper:
                    self.rows.append(Row(cell, number, lower, upper))
                    broken.append(cells.reference(cell) if cell else f"{number:g}")
        if broken:
            cause = f"no plan can meet it, since it is broken whatever the variable cells hold, at {listed(broken)}"
            self._builder.warnings.append(f"{condition.left.origin}: {cause}")
        elif not any(isinstance(number, Term) for number in (*left.numbers, *right.numbers)):
            cause = "neither side depends on the variable cells, so it limits nothing"
            self._builder.warnings.append(f"{condition.left.origin}: {cause}")

    def _pairs(
        self, condition: Condition, left: Block, right: Block
    ) -> Iterator[tuple[tuple[Address | None, Number], tuple[Address | None, Number]]]:
        """One value stands against every cell of the other side, and a row can stand against a column."""
        count = max(len(left.numbers), len(right.numbers))
        lines = 1 in left.shape and left.shape == right.shape[::-1]
        if not (left.shape == right.shape or lines or (1, 1) in (left.shape, right.shape)):
            shapes = " and ".join(f"{height:,} by {width:,}" for height, width in (left.shape, right.shape))
            cause = f"{condition.left.origin}: the sides differ in size, as they have {shapes} cells"
            raise self._cells.fault(left.cells[0], cause)
        first_side, second_side = (
            [*zip(side.cells, side.numbers, strict=True)] * (count // len(side.numbers)) for side in (left, right)
        )
        return zip(first_side, second_side, strict=True)

    def _limit(self, row: Row) -> None:
        """Limits on one cell make one row, or the bounds of a variable."""
        if row.cell in self._cells.variables:
            assert isinstance(row.number, Variable)
            self._bound(row.number, row.lower, row.upper)
        elif row.cell and (earlier := self._limited.setdefault(row.cell, row)) is not row:
            earlier.lower, earlier.upper = max(earlier.lower, row.lower), min(earlier.upper, row.upper)
        else:
            self.rows.append(row)

    def _bound(self, variable: Variable, lower: float, upper: float) -> None:
        builder, column = self._builder, variable.column
        builder.lower[column] = max(builder.lower[column], lower)
        builder.upper[column] = min(builder.upper[column], upper)
        if lower > -math.inf:
            self._bounded_below.add(column)


def _limits(relation: str, limit: float) -> tuple[float, float]:
    return -math.inf if relation == "<=" else limit, math.inf if relation == ">=" else limit
