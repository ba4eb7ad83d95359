"""Read a model from a CSV file or a workbook."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

from stemwise.errors import quote
from stemwise.formats.grid.cells import Row
from stemwise.formats.grid.numbers import Numbers
from stemwise.formats.grid.reading import read_sheets
from stemwise.formats.ranking import ATTRIBUTES
from stemwise.formats.source import Source, listed
from stemwise.formats.spelling import unused_name
from stemwise.formats.table.layout import Layout
from stemwise.formats.table.tables import find_tables
from stemwise.formats.table.template import GUIDE_TITLE
from stemwise.formats.table.terms import gathered
from stemwise.formats.table.transport import read_transport, relations_row
from stemwise.formats.table.variables import Variables, read_bound
from stemwise.formats.table.words import (
    BOUND_ROWS,
    DASHES,
    OBJECTIVE_SENSES,
    ROWS,
    has_number,
    key,
    label_of,
    likeness,
    name_in,
    objective_in,
    row_role,
    sense_in,
    type_in,
)
from stemwise.problem.builder import ModelBuilder
from stemwise.problem.model import Model, Objective

_LIMITS = ("limit", "lower", "upper")
_OBJECTIVE_NUMBERS = ("constant", *ATTRIBUTES)
_Cells = list[tuple[int, Row, int]]
"""The cells of one objective, constraint or kind of bound: each with its variable's index, its row and its column."""


def read(source: Source) -> Model:
    sheets = [sheet for sheet in read_sheets(source) if sheet.rows[0].text(0) != GUIDE_TITLE]
    builder = ModelBuilder(source.limits)
    for sheet in [sheet for sheet in sheets if key(sheet.name or "") == "model"] or sheets[:1]:
        if (at := relations_row(sheet)) is not None:
            if others := [each.name or "" for each in sheets if each is not sheet]:
                source.warnings.append(f"these sheets were not read: {listed(others)}")
            return read_transport(sheet, at, builder)
    tables = find_tables(sheets, source.warnings)
    variables, name = Variables(builder), ""
    constraints: set[str] = set()
    numbers = _numbers(tables)
    for table in sorted(tables, key=lambda table: "sense" not in table.roles):
        variables.next_table()
        reader = _Reader(table, numbers[table.sheet.name, table.sheet.turned], builder, variables, constraints)
        name = reader.read() or name
    variables.finish()
    for index, given in enumerate(builder.constraints):
        if not given:
            builder.constraints[index] = unused_name(f"c{index + 1}", constraints)
    return builder.draft(name)


def _numbers(tables: list[Layout]) -> dict[tuple[str | None, bool], Numbers]:
    """The tables of a sheet share one decimal mark."""
    sheets: dict[tuple[str | None, bool], list[Layout]] = {}
    for table in tables:
        sheets.setdefault((table.sheet.name, table.sheet.turned), []).append(table)
    numeric = (*_LIMITS, *_OBJECTIVE_NUMBERS, "coefficient")
    return {
        which: Numbers(
            own[0].sheet,
            [row for table in own for row in table.body],
            {
                column
                for table in own
                for column in (*table.variables, *map(table.roles.get, numeric))
                if column is not None
            },
        )
        for which, own in sheets.items()
    }


class _Reader:
    """Adds one table to the model."""

    def __init__(
        self, layout: Layout, numbers: Numbers, builder: ModelBuilder, variables: Variables, constraints: set[str]
    ) -> None:
        self._sheet, self._layout, self._roles, self._numbers = layout.sheet, layout, layout.roles, numbers
        self._builder, self._variables, self._constraints = builder, variables, constraints
        self._name = ""
        self._bounds: set[str] = set()

    def read(self) -> str:
        """The model's name, if the table has it."""
        rows = self._by_coefficient() if "coefficient" in self._roles else self._by_row()
        if skipped := [row for row, cells in rows if not self._row(row, cells)]:
            texts = listed([self._layout.label(row) or label_of(row) for row in skipped])
            warning = f"{self._sheet.row_word}s that have no sense were not read: {texts}"
            self._builder.warnings.append(f"{self._sheet.place(skipped[0])}: {warning}")
        return self._name

    def _by_row(self) -> Iterator[tuple[Row, _Cells]]:
        indices: dict[int, int] = {}
        taken = set()
        for column, name in self._layout.variables.items():
            fault = partial(self._sheet.fault, self._layout.header, column)
            index = self._variables.index(name) if "sense" in self._roles else self._variables.existing(name, fault)
            if index in taken:
                raise fault(f"variable {quote(name)}: the name is a duplicate")
            taken.add(indices.setdefault(column, index))
        for row in self._layout.body:
            yield row, [(indices[column], row, column) for column in row.cells if column in indices]

    def _by_coefficient(self) -> Iterator[tuple[Row, _Cells]]:
        variable, coefficient = self._roles["variable"], self._roles["coefficient"]
        # Bounds come last, so that a misspelt name there is not a new variable.
        for head, rows in sorted(gathered(self._layout), key=lambda group: not self._layout.sense(group[0])):
            label, cells = self._layout.label(head), {}
            bounds = not self._layout.sense(head) and row_role(label) in BOUND_ROWS
            for row in rows if bounds or row_role(label) is None or self._layout.sense(head) else ():
                name, fault = name_in(row.text(variable)), partial(self._sheet.fault, row, variable)
                index = self._variables.existing(name, fault) if bounds else self._variables.index(name)
                if index in cells:
                    raise fault(f"{quote(label)} has a second coefficient for {quote(name)}")
                cells[index] = (index, row, coefficient)
            yield head, list(cells.values())
        for names in (self._builder.columns, dict.fromkeys(map(self._layout.label, self._layout.body))):
            first: dict[str, str] = {}
            if twins := [name for name in names if first.setdefault(likeness(name), name) != name]:
                pair = f"{quote(first[likeness(twins[0])])} and {quote(twins[0])}"
                self._builder.warnings.append(f"{pair} were read as two names; if they are one, spell them alike")

    def _row(self, row: Row, cells: _Cells) -> bool:
        """Whether the row is part of the model."""
        label, word = self._layout.label(row), row.text(self._roles.get("sense"))
        sense = sense_in(word)
        if sense in OBJECTIVE_SENSES:
            self._objective(row, name_in(label), sense, cells)
        elif sense:
            self._constraint(row, name_in(label), sense, cells)
        elif row_role(label) == "model" and len(row.cells) <= 2:
            self._name = "".join(name_in(row.text(column)) for column in row.cells if column != self._roles["name"])
        elif word:
            cause = f"{quote(word)} is not a sense; write min, max, <=, >=, =, between or free"
            raise self._sheet.fault(row, self._roles["sense"], cause)
        else:
            return self._without_sense(row, label, cells)
        return True

    def _without_sense(self, row: Row, label: str, cells: _Cells) -> bool:
        role = None if row_role(label) == "model" else row_role(label)
        texts = [each.text(column) for _, each, column in cells]
        if role is None and texts and all(len(text) > 1 and type_in(text) for text in texts):
            role = "type"
        others = set(row.cells) - self._layout.ignored - {self._roles["name"]}
        numeric = any(has_number(row, at) for at in others) or any(has_number(each, at) for _, each, at in cells)
        if ROWS.get(key(label)) in (None, "model") and numeric and any(self._given(row, side) for side in _LIMITS[1:]):
            self._constraint(row, name_in(label), "between", cells)
        elif role in BOUND_ROWS and (cells or ROWS.get(key(label))):
            self._bounds_or_types(row, label, role, cells)
        elif role is None and numeric and (stated := objective_in(label)):
            self._objective(row, name_in(stated[0]), stated[1], cells)
        elif role is None and numeric and row.number not in self._layout.plans:
            word = self._sheet.row_word
            cause = f"{word} {quote(label)} has numbers but no sense; write min, max, <=, >= or =, or call the {word} "
            raise self._sheet.fault(row, self._roles.get("sense"), cause + "lower, upper or value")
        else:
            return False
        return True

    def _bounds_or_types(self, row: Row, label: str, role: str, cells: _Cells) -> None:
        sheet, word, warnings = self._sheet, self._sheet.row_word, self._builder.warnings
        self._refuse(row, (*_LIMITS, *_OBJECTIVE_NUMBERS), f"the `{role}` {word}, or has the {word} lost its sense")
        if role in self._bounds:
            raise sheet.fault(row, None, f"a second {word} gives the variables' {role}")
        self._bounds.add(role)
        if key(label) in OBJECTIVE_SENSES and "sense" in self._roles:
            warning = f"{word} {quote(label)} has no sense, so it was read as the {role} bounds, not as an objective"
            warnings.append(f"{sheet.place(row)}: {warning}")
        for index, each, column in cells:
            self._variables.give(role, index, sheet, self._numbers, each, column)
        dashes = [sheet.place(each, column) for _, each, column in cells if each.cells.get(column) in DASHES]
        if dashes and role in ("lower", "upper"):
            meant = (
                "no upper bound; write 0 for zero" if role == "upper" else "a lower bound of 0; write `none` for none"
            )
            warnings.append(f"{dashes[0]}: a dash was read as {meant}")

    def _given(self, row: Row, role: str) -> bool:
        return row.text(self._roles.get(role)) not in ("", *DASHES)

    def _refuse(self, row: Row, roles: tuple[str, ...], what: str) -> None:
        for role in roles:
            if self._given(row, role):
                cause = f"a {role.replace('_', ' ')} has no meaning for {what}"
                raise self._sheet.fault(row, self._roles[role], cause)

    def _finite(self, row: Row, column: int) -> float:
        value = self._numbers.at(row, column) or 0.0
        if math.isinf(value):
            raise self._sheet.fault(row, column, "the number must be finite")
        return value

    def _terms(self, cells: _Cells) -> dict[int, float]:
        """A dash is how accounting formats show zero."""
        return {
            index: value
            for index, row, column in cells
            if row.cells.get(column) not in DASHES and (value := self._finite(row, column))
        }

    def _objective(self, row: Row, name: str, sense: Any, cells: _Cells) -> None:
        if not name or any(objective.name == name for objective in self._builder.objectives):
            cause = f"objective {quote(name)}: the name is a duplicate" if name else "an objective needs a name"
            raise self._sheet.fault(row, self._roles["name"], cause)
        self._refuse(
            row,
            _LIMITS,
            "an objective; for a constraint write <= or >=, and put a fixed amount under the heading `constant`",
        )
        numbers: dict[str, Any] = {
            role: self._finite(row, self._roles[role]) for role in _OBJECTIVE_NUMBERS if self._given(row, role)
        }
        unit = name_in(row.text(self._roles.get("unit"))) or None
        self._builder.add_objective(Objective(name, sense, unit=unit, **numbers), self._terms(cells))

    def _constraint(self, row: Row, name: str, sense: str, cells: _Cells) -> None:
        if name and name in self._constraints:
            raise self._sheet.fault(row, self._roles["name"], f"constraint {quote(name)}: the name is a duplicate")
        self._constraints.add(name)
        self._refuse(row, _OBJECTIVE_NUMBERS, "a constraint; if this is a variable, put its name in `backticks`")
        if has_number(row, self._roles.get("unit", -1)):
            raise self._sheet.fault(row, self._roles["unit"], "a number is no unit; has a comma split a cell in two?")
        lower, upper = -math.inf, math.inf
        needed = {"between": ("lower", "upper"), "free": ()}.get(sense, ("limit",))
        if sense in ("<=", ">=") and not self._given(row, "limit"):
            needed = ("upper",) if sense == "<=" else ("lower",)
        if needed and not any(self._given(row, role) for role in needed):
            column = self._roles.get(needed[0] if sense == "between" else "limit")
            wanted = "numbers under the headings `lower` and `upper`" if sense == "between" else "a limit"
            raise self._sheet.fault(row, column, f"constraint {quote(name)} needs {wanted}")
        self._refuse(row, tuple(role for role in _LIMITS if role not in needed), f"the sense {sense}")
        for role in needed:
            if self._given(row, role) and role != "upper" and sense != "<=":
                lower = read_bound(self._sheet, self._numbers, row, self._roles[role], -math.inf)
            if self._given(row, role) and role != "lower" and sense != ">=":
                upper = read_bound(self._sheet, self._numbers, row, self._roles[role], math.inf)
        self._builder.add_constraint(name, self._terms(cells), lower, upper)
