"""A sheet's cells, streamed from its XML.

Ready-made readers lay a sheet out densely, so two far-apart cells exhaust the memory, or show `#REF!` as a blank,
which in a model means zero. This one keeps only the cells that exist.
"""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property

from stemwise.formats.workbook import syntax
from stemwise.formats.workbook.addresses import Area, Position, PositionIndex, cell_name, position_of
from stemwise.formats.workbook.package import Attributes
from stemwise.formats.workbook.values import LONGEST_TEXT, Constant, Error
from stemwise.limits import ROW_COST

_ESCAPE = re.compile(r"_x(?![dD][89a-fA-F])([0-9a-fA-F]{4})_")
_NO_CELLS: Mapping[int, Constant] = {}


@dataclass(slots=True, eq=False)
class Formula:
    """As written for the cell at `row` and `column`. Cells that share it shift it. An `array` one fills its area."""

    text: str
    row: int
    column: int
    array: Area | None = None
    parsed: syntax.Node | None = None

    def tree(self) -> syntax.Node:
        if self.parsed is None:
            self.parsed = syntax.parse(self.text)
        return self.parsed

    def shift(self, row: int, column: int) -> Position:
        return (0, 0) if self.array else (row - self.row, column - self.column)

    def text_at(self, row: int, column: int) -> str:
        return syntax.shifted(self.text, *self.shift(row, column))


@dataclass
class Worksheet:
    """`values` is by row and column. It has what was typed, and the formulas' results where the file has true ones.

    The `percents` that are `signed` have a format that shows a plus.
    """

    values: dict[int, dict[int, Constant]] = field(default_factory=dict)
    formulas: dict[Position, Formula] = field(default_factory=dict)
    dates: set[Position] = field(default_factory=set)
    percents: set[Position] = field(default_factory=set)
    signed: set[Position] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)

    def saved(self, row: int, column: int) -> Constant:
        return self.values.get(row, _NO_CELLS).get(column)

    @cached_property
    def occupied(self) -> PositionIndex:
        typed = ((row, column) for row, cells in self.values.items() for column in cells)
        return PositionIndex([*self.formulas, *(each for each in typed if each not in self.formulas)])


@dataclass(frozen=True)
class Conventions:
    """What the workbook says of all its sheets. With `placeholders`, a formula's saved 0 or empty text is no result."""

    strings: Sequence[str] = ()
    date_styles: frozenset[str] = frozenset()
    percent_styles: frozenset[str] = frozenset()
    signed_styles: frozenset[str] = frozenset()
    epoch: datetime = datetime(1899, 12, 30)
    placeholders: bool = False

    def date(self, value: float) -> str | None:
        """The date or time that a number stands for."""
        if not 0 <= value < 2.9e6:
            return None
        return (self.epoch + timedelta(seconds=round(value * 86400))).isoformat(" ").removesuffix(" 00:00:00")


class CellReader:
    """Collects from XML events a sheet's cells, the shared strings, or the cells that were saved of a linked file."""

    def __init__(self, number: int, name: str, conventions: Conventions, count: Callable[[int], None]) -> None:
        self.sheet = Worksheet()
        self.strings: list[str] = []
        self.arrays: list[Formula] = []
        self._number, self._name, self._conventions, self._count = number, name, conventions, count
        self._row, self._column = 0, -1
        self._attributes: Attributes = {}
        self._formula: Attributes | None = None
        self._text: list[str] = []
        self._formula_text: list[str] = []
        self._collecting: list[str] | None = None
        self._phonetic = self._has_result = False
        self._shared: dict[str, Formula] = {}

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag in ("c", "si", "cell"):
            self._attributes, self._text, self._formula, self._has_result = attributes, [], None, False
        elif tag in ("v", "t"):
            self._collecting, self._has_result = None if self._phonetic else self._text, True
        elif tag == "f":
            self._formula, self._formula_text = attributes, []
            self._collecting = self._formula_text
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), -1
            self._count(ROW_COST)
            if attributes.get("hidden") in ("1", "true"):
                self.sheet.hidden_rows.add(self._row)
        elif tag == "rPh":
            self._phonetic = True

    def characters(self, text: str) -> None:
        if self._collecting is not None:
            self._collecting.append(text)

    def end(self, tag: str) -> None:
        self._collecting = None
        if tag in ("c", "cell"):
            self._count(1)
            self._cell()
        elif tag == "si":
            self._count(1)
            self.strings.append(unescaped("".join(self._text)))
        elif tag == "rPh":
            self._phonetic = False

    def _cell(self) -> None:
        if (address := self._attributes.get("r")) is None:
            self._column += 1
        else:
            self._row, self._column = position_of(address)
        position, value = (self._row, self._column), self._value("".join(self._text))
        if self._formula is not None:
            self._count(ROW_COST)
            self.sheet.formulas[position] = self._read_formula(self._formula, "".join(self._formula_text))
            if self._conventions.placeholders and not value:
                value = None
        if value is not None:
            row = self.sheet.values.setdefault(self._row, {})
            if self._column in row:
                raise ValueError(f"sheet {self._name} has cell {cell_name(*position)} twice")
            row[self._column] = value
        if value is not None or self._formula is not None:
            style = self._attributes.get("s", "0")
            if style in self._conventions.date_styles or self._attributes.get("t") == "d":
                self.sheet.dates.add(position)
            elif style in self._conventions.percent_styles:
                self.sheet.percents.add(position)
                if style in self._conventions.signed_styles:
                    self.sheet.signed.add(position)

    def _read_formula(self, attributes: Attributes, text: str) -> Formula:
        kind, formula = attributes.get("t"), Formula(text, self._row, self._column)
        if kind == "shared":
            if text:
                self._shared[attributes.get("si", "")] = formula
            return self._shared.get(attributes.get("si", ""), formula)
        if kind in ("array", "dataTable"):
            area = formula.array = Area.named(self._number, attributes.get("ref", cell_name(self._row, self._column)))
            self.arrays.append(formula)
            if kind == "dataTable":  # Its formulas stand in the row above it or the column before it.
                formula.text = f"TABLE({area._replace(top=max(area.top - 1, 1), left=max(area.left - 1, 0))})"
        return formula

    def _value(self, text: str) -> Constant:
        kind = self._attributes.get("t", "n")
        if kind in ("str", "inlineStr"):
            return unescaped(text) if self._has_result else None
        if not text:
            return None
        if kind == "s":
            return self._conventions.strings[abs(int(text))]
        if kind == "b":
            return text in ("1", "true")
        if kind == "d":
            moment = datetime.fromisoformat(
                text if "-" in text else f"{self._conventions.epoch.date()}T{text.lstrip('T')}"
            )
            return (moment.replace(tzinfo=None) - self._conventions.epoch) / timedelta(days=1)
        return value if kind == "n" and math.isfinite(value := float(text)) else Error(text[:100])


def unescaped(text: str) -> str:
    if len(text) > LONGEST_TEXT:
        raise ValueError("a cell has more text than Excel can hold")
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text
