"""The variables of a model's tables: their names, bounds and types."""

import math
from collections.abc import Callable

from stemwise.errors import quote, unknown
from stemwise.formats.grid.cells import Row, Sheet
from stemwise.formats.grid.numbers import Numbers
from stemwise.formats.table import synonyms
from stemwise.formats.table.words import folded, is_blank, likeness, type_in
from stemwise.problem.builder import ModelBuilder


def read_bound(sheet: Sheet, numbers: Numbers, row: Row, column: int, none: float) -> float:
    """`none` is the infinity that stands for no bound on this side."""
    text = row.text(column)
    value = none if text[:1].isalpha() and folded(text) in synonyms.NO_BOUND else numbers.at(row, column) or 0.0
    if value == -none:
        raise sheet.fault(row, column, f"the {'upper' if none > 0 else 'lower'} limit cannot be {value}")
    return value


class Variables:
    """Names that are alike are one variable if they are in different tables."""

    def __init__(self, builder: ModelBuilder) -> None:
        self._builder = builder
        self._earlier: dict[str, int] = {}
        self._given: dict[tuple[str, int], float | str] = {}

    def next_table(self) -> None:
        self._earlier = {likeness(name): index for name, index in self._builder.columns.items()}

    def index(self, name: str) -> int:
        if name not in self._builder.columns and likeness(name) in self._earlier:
            return self._earlier[likeness(name)]
        return self._builder.column(name)

    def existing(self, name: str, fault: Callable[[str], Exception]) -> int:
        if name not in self._builder.columns and likeness(name) not in self._earlier:
            raise fault(unknown("variable", name, self._builder.columns))
        return self.index(name)

    def give(self, role: str, index: int, sheet: Sheet, numbers: Numbers, row: Row, column: int) -> None:
        """Take a cell of a row of bounds or types."""
        text = row.text(column)
        value: float | str | None
        if is_blank(text):
            return
        if role in ("lower", "upper"):
            value = read_bound(sheet, numbers, row, column, math.inf if role == "upper" else -math.inf)
        elif role == "type":
            if (value := type_in(text)) is None:
                raise sheet.fault(row, column, f"{quote(text)} is not a type; write continuous, integer or binary")
        elif answer := synonyms.ANSWERS.get(folded(text)):
            value = role if answer == "yes" else "continuous"
        elif (value := type_in(text)) is None:
            raise sheet.fault(row, column, f"{quote(text)} does not say whether this is {role}; write yes or no")
        if self._given.setdefault((role, index), value) != value:
            raise sheet.fault(row, column, f"an earlier cell gives this variable another {role}")

    def finish(self) -> None:
        builder = self._builder
        for (role, index), value in self._given.items():
            if not isinstance(value, str):
                (builder.lower if role == "lower" else builder.upper)[index] = value
        for (_, index), value in self._given.items():
            if value == "binary":
                builder.make_binary(index)
            elif value == "integer":
                builder.integer[index] = 1
