"""Read a model from a CSV file or a workbook."""

import math
from typing import Any

from stemwise.errors import invalid_problem, quote
from stemwise.formats.grid.cells import Row, Sheet
from stemwise.formats.grid.numbers import Numbers
from stemwise.formats.grid.reading import read_sheets
from stemwise.formats.labelling import ATTRIBUTES
from stemwise.formats.source import Source, listed
from stemwise.formats.spelling import type_of, unused_name
from stemwise.formats.table.layout import Layout, find_layout, has_number, sense_column
from stemwise.formats.table.template import GUIDE_TITLE
from stemwise.formats.table.words import NO_BOUND, ROWS, key, name_in, sense_in
from stemwise.problem.builder import ModelBuilder
from stemwise.problem.model import Model, Objective

_LIMITS = ("limit", "lower", "upper")
_OBJECTIVE_NUMBERS = ("constant", *ATTRIBUTES)
_DASHES = ("-", "–", "—", "−")


def read(source: Source) -> Model:
    sheets = [sheet for sheet in read_sheets(source) if sheet.rows[0].text(0) != GUIDE_TITLE]
    sheet, sense = _model_sheet(sheets, source.warnings)
    return _Reader(sheet, find_layout(sheet, sense, source.warnings), ModelBuilder(source.limits)).read()


def _model_sheet(sheets: list[Sheet], warnings: list[str]) -> tuple[Sheet, int]:
    models = [(sheet, sense) for sheet in sheets if (sense := sense_column(sheet)) is not None]
    models = [(sheet, sense) for sheet, sense in models if key(sheet.name or "") == "model"] or models
    if not models:
        raise invalid_problem(
            "no column holds senses (min, max, <=, >=, =). A table has a header of `name`, the variables' names, "
            "`sense` and `limit`, and then a row for each objective and constraint"
        )
    if len(models) > 1:
        names = listed([sheet.name or "" for sheet, _ in models])
        raise invalid_problem(f"the sheets {names} each look like a model; call the one to read `model`")
    if others := [sheet.name or "" for sheet in sheets if sheet is not models[0][0]]:
        warnings.append(f"the model is sheet {quote(models[0][0].name)}; these sheets were not read: {listed(others)}")
    return models[0]


class _Reader:
    def __init__(self, sheet: Sheet, layout: Layout, builder: ModelBuilder) -> None:
        self._sheet, self._layout, self._roles, self._builder = sheet, layout, layout.roles, builder
        numeric = [column for role, column in layout.roles.items() if role in (*_LIMITS, *_OBJECTIVE_NUMBERS)]
        self._numbers = Numbers(sheet, layout.body, {*layout.variables, *numeric})
        self._variables: dict[int, int] = {}
        self._constraints: set[str] = set()
        self._name = ""
        self._special: dict[str, Row] = {}

    def read(self) -> Model:
        sheet, layout, builder = self._sheet, self._layout, self._builder
        for column, name in layout.variables.items():
            if name in builder.columns:
                raise sheet.fault(layout.header, column, f"variable {quote(name)}: the name is a duplicate")
            self._variables[column] = builder.column(name)
        skipped = [row for row in layout.body if not self._row(row)]
        if skipped:
            texts = listed([row.text(min(row.cells)) for row in skipped])
            builder.warnings.append(f"{sheet.place(skipped[0])}: rows that have no sense were not read: {texts}")
        self._bounds_and_types()
        for index, name in enumerate(builder.constraints):
            if not name:
                builder.constraints[index] = unused_name(f"c{index + 1}", self._constraints)
        return builder.draft(self._name)

    def _row(self, row: Row) -> bool:
        """Whether the row is part of the model."""
        label, word = row.text(self._roles["name"]), row.text(self._roles["sense"])
        sense, role = sense_in(word), ROWS.get(key(label))
        if role == "model" and len(row.cells) > 2:
            role = None
        if role == "model" and sense is None:
            self._name = "".join(name_in(row.text(column)) for column in row.cells if column != self._roles["name"])
        elif word and sense is None:
            cause = f"{quote(word)} is not a sense; write min, max, <=, >=, =, between or free"
            raise self._sheet.fault(row, self._roles["sense"], cause)
        elif sense in ("min", "max"):
            self._objective(row, name_in(label), sense)
        elif sense or (role is None and (self._given(row, "lower") or self._given(row, "upper"))):
            self._constraint(row, name_in(label), sense or "between")
        elif role in ("lower", "upper", "type"):
            self._refuse(row, (*_LIMITS, *_OBJECTIVE_NUMBERS), f"the `{role}` row, or has the row lost its sense")
            if self._special.setdefault(role, row) is not row:
                raise self._sheet.fault(row, None, f"a second row gives the variables' {role}")
            if key(label) in ("min", "max"):
                warning = f"row {quote(label)} has no sense, so it was read as the {role} bounds, not as an objective"
                self._builder.warnings.append(f"{self._sheet.place(row)}: {warning}")
        elif role is None and any(has_number(row, column) for column in self._number_columns(row)):
            cause = f"row {quote(label)} has numbers but no sense; write min, max, <=, >= or ="
            raise self._sheet.fault(row, self._roles["sense"], cause + ", or call the row lower, upper or value")
        else:
            return False
        return True

    def _number_columns(self, row: Row) -> set[int]:
        return set(row.cells) - self._layout.ignored - {self._roles["name"]}

    def _given(self, row: Row, role: str) -> bool:
        return row.text(self._roles.get(role)) not in ("", *_DASHES)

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

    def _terms(self, row: Row) -> dict[int, float]:
        """A dash is how accounting formats show zero."""
        return {
            self._variables[column]: value
            for column, cell in row.cells.items()
            if column in self._variables and cell not in _DASHES and (value := self._finite(row, column))
        }

    def _objective(self, row: Row, name: str, sense: Any) -> None:
        if not name or any(objective.name == name for objective in self._builder.objectives):
            cause = f"objective {quote(name)}: the name is a duplicate" if name else "an objective needs a name"
            raise self._sheet.fault(row, self._roles["name"], cause)
        self._refuse(row, _LIMITS, "an objective; a fixed amount goes in a column headed `constant`")
        numbers: dict[str, Any] = {
            role: self._finite(row, self._roles[role]) for role in _OBJECTIVE_NUMBERS if self._given(row, role)
        }
        unit = name_in(row.text(self._roles.get("unit"))) or None
        self._builder.add_objective(Objective(name, sense, unit=unit, **numbers), self._terms(row))

    def _constraint(self, row: Row, name: str, sense: str) -> None:
        if name and name in self._constraints:
            raise self._sheet.fault(row, self._roles["name"], f"constraint {quote(name)}: the name is a duplicate")
        self._constraints.add(name)
        self._refuse(row, _OBJECTIVE_NUMBERS, "a constraint; if the column is a variable, put its name in `backticks`")
        if has_number(row, self._roles.get("unit", -1)):
            raise self._sheet.fault(row, self._roles["unit"], "a number is no unit; has a comma split a cell in two?")
        lower, upper = -math.inf, math.inf
        needed = {"between": ("lower", "upper"), "free": ()}.get(sense, ("limit",))
        if sense in ("<=", ">=") and not self._given(row, "limit"):
            needed = ("upper",) if sense == "<=" else ("lower",)
        if needed and not any(self._given(row, role) for role in needed):
            column = self._roles.get(needed[0] if sense == "between" else "limit")
            wanted = "numbers in columns headed `lower` and `upper`" if sense == "between" else "a limit"
            raise self._sheet.fault(row, column, f"constraint {quote(name)} needs {wanted}")
        self._refuse(row, tuple(role for role in _LIMITS if role not in needed), f"the sense {sense}")
        for role in needed:
            if self._given(row, role) and role != "upper" and sense != "<=":
                lower = self._bound(row, self._roles[role], -math.inf)
            if self._given(row, role) and role != "lower" and sense != ">=":
                upper = self._bound(row, self._roles[role], math.inf)
        self._builder.add_constraint(name, self._terms(row), lower, upper)

    def _bound(self, row: Row, column: int, none: float) -> float:
        value = none if key(row.text(column)) in NO_BOUND else self._numbers.at(row, column) or 0.0
        if value == -none:
            raise self._sheet.fault(row, column, f"the {'upper' if none > 0 else 'lower'} limit cannot be {value}")
        return value

    def _bounds_and_types(self) -> None:
        builder = self._builder
        for role, bounds, none in (("lower", builder.lower, -math.inf), ("upper", builder.upper, math.inf)):
            if row := self._special.get(role):
                for column in sorted(row.cells.keys() & self._variables):
                    bounds[self._variables[column]] = self._bound(row, column, none)
        if row := self._special.get("type"):
            for column in sorted(row.cells.keys() & self._variables):
                kind, index = type_of(row.text(column)), self._variables[column]
                if kind is None:
                    cause = f"{quote(row.text(column))} is not a type; write continuous, integer or binary"
                    raise self._sheet.fault(row, column, cause)
                builder.integer[index] = kind != "continuous"
                if kind == "binary":
                    builder.make_binary(index)
