"""Read scenarios from CSV or xlsx: a row for each scenario, and a column for each number that changes."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from stemwise.errors import StemwiseError, quote, unknown
from stemwise.formats.grid.cells import Row, Sheet
from stemwise.formats.grid.numbers import Numbers
from stemwise.formats.grid.reading import read_sheets
from stemwise.formats.source import Source
from stemwise.problem.model import Model
from stemwise.scenarios.document import invalid_scenario

Target = tuple[str, ...]
"""The path of a number in a scenario, such as `("constraints", "c1", "upper")`."""

_NAME_HEADINGS = ("name", "scenario", "scenario name")
_SIDES = ("lower", "upper", "value")


def read_table(source: Source, model: Model) -> Iterator[dict[str, Any]]:
    """The scenarios as documents. An empty cell leaves the model's number as it is."""
    sheet = _sheet(read_sheets(source))
    start = next((index for index, row in enumerate(sheet.rows[:20]) if _name_column(row) is not None), None)
    if start is None:
        start = next((index for index, row in enumerate(sheet.rows[:20]) if _is_header(row, model)), 0)
    header, body = sheet.rows[start], sheet.rows[start + 1 :]
    names = _name_column(header)
    targets = _targets(sheet, header, names, model)
    for row in sheet.rows[:start]:
        if any(isinstance(cell, float) for cell in row.cells.values()) and len(row.cells) >= len(header.cells) > 2:
            raise sheet.fault(row, None, "this row of numbers stands above the header")
    source.limits.check("scenarios", len(body))
    numbers = Numbers(sheet, body, targets)
    for row in body:
        scenario: dict[str, Any] = {"name": row.text(names)} if row.text(names) else {}
        for column in row.cells.keys() - {names}:
            if column not in targets:
                raise sheet.fault(row, column, "this column has no heading")
            *steps, last = targets[column]
            part = scenario
            for step in steps:
                part = part.setdefault(step, {})
            part[last] = numbers.at(row, column)
        yield scenario


def _sheet(sheets: list[Sheet]) -> Sheet:
    named = [sheet for sheet in sheets if (sheet.name or "").strip().lower() == "scenarios"]
    if len(named or sheets) != 1:
        cause = "has several sheets; call the one to read 'scenarios'" if sheets else "is empty"
        raise invalid_scenario(f"the file {cause}")
    return (named or sheets)[0]


def _name_column(row: Row) -> int | None:
    found = (column for column in row.cells if row.text(column).lower() in _NAME_HEADINGS)
    return next(found, None) if len(row.cells) > 1 else None


def _is_header(row: Row, model: Model) -> bool:
    return any(_readings(row.text(column), model) for column in row.cells)


def _targets(sheet: Sheet, header: Row, names: int | None, model: Model) -> dict[int, Target]:
    targets: dict[Target, int] = {}
    for column in header.cells:
        if column != names:
            heading = header.text(column)
            readings = _readings(heading, model)
            if len(readings) != 1:
                raise _unclear(sheet, header, column, readings, model)
            if readings[0] in targets:
                raise sheet.fault(header, column, f"{quote(heading)} changes the same number as an earlier column")
            targets[readings[0]] = column
    return {column: target for target, column in targets.items()}


def _readings(heading: str, model: Model) -> list[Target]:
    """Every number that a heading could mean. Names may hold dots, so each dot is tried."""
    kind, colon, rest = heading.partition(":")
    if colon and kind.lower() in ("constraint", "variable", "objective"):
        return [target for target in _readings(rest.strip(), model) if target[0] == f"{kind.lower()}s"]
    found: list[Target] = []
    if (index := model.constraint_index.get(heading)) is not None:
        lower, upper = model.row_lower[index], model.row_upper[index]
        if lower == upper or np.isfinite(lower) != np.isfinite(upper):
            found.append(("constraints", heading, "value" if lower == upper else _SIDES[int(np.isfinite(upper))]))
    for dot in (position for position, character in enumerate(heading[:2002]) if character == "."):
        name, field = heading[:dot].strip(), heading[dot + 1 :].strip()
        sections = {
            "variables": (name in model.variable_index, _SIDES),
            "constraints": (name in model.constraint_index, _SIDES),
            "objectives": (any(objective.name == name for objective in model.objectives), ("constant",)),
        }
        for section, (known, fields) in sections.items():
            if known and field.lower() in fields:
                found.append((section, name, field.lower()))
            if known and section != "variables" and field in model.variable_index:
                found.append((section, name, "terms", field))
    return found


def _unclear(sheet: Sheet, header: Row, column: int, readings: list[Target], model: Model) -> StemwiseError:
    heading = header.text(column)
    name, _, field = heading.rpartition(".")
    known = {*model.constraints, *model.variables, *(objective.name for objective in model.objectives)}
    if readings:
        cause = "can be read in more than one way; start it with constraint:, variable: or objective:, or use JSON"
    elif heading in known:
        cause = "does not say what changes; add .lower, .upper or .value, or for an objective .constant or a variable"
    elif name in known:
        cause = f"is not understood: {unknown('field or variable', field, [*_SIDES, 'constant', *model.variables])}"
    else:
        cause = f"names nothing: {unknown('constraint, variable or objective', name or heading, sorted(known))}"
    return sheet.fault(header, column, f"the heading {quote(heading)} {cause}")
