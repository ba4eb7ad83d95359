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
_NOTE_HEADINGS = ("note", "notes", "remark", "remarks", "comment", "comments", "description")
_SUMS = ("total", "sum", "average")
_SIDES = ("lower", "upper", "value")


def read_table(source: Source, model: Model) -> Iterator[dict[str, Any]]:
    """The scenarios as documents. An empty cell leaves the model's number as it is."""
    sheet = _sheet(read_sheets(source))
    start = next((index for index, row in enumerate(sheet.rows[:20]) if _name_column(row) is not None), None)
    if start is None:
        start = next((index for index, row in enumerate(sheet.rows[:20]) if _is_header(row, model)), 0)
    header, body = sheet.rows[start], sheet.rows[start + 1 :]
    names = _name_column(header)
    notes = [
        column
        for column in header.cells
        if header.text(column).lower() in _NOTE_HEADINGS and not _readings(header.text(column), model)
    ]
    source.warnings.extend(f"{sheet.place(header, column)}: this column of notes is not read" for column in notes)
    targets = _targets(sheet, header, {names, *notes}, model)
    if body and body[-1].text(names).lower() in _SUMS:
        source.warnings.append(f"{sheet.place(body[-1])}: {quote(body[-1].text(names))} is solved as a scenario")
    for row in sheet.rows[:start]:
        if any(isinstance(cell, float) for cell in row.cells.values()) and len(row.cells) >= len(header.cells) > 2:
            raise sheet.fault(row, None, "this row of numbers stands above the header")
    source.limits.check("scenarios", len(body))
    numbers = Numbers(sheet, body, targets)
    for row in body:
        scenario: dict[str, Any] = {"name": row.text(names)} if row.text(names) else {}
        for column in row.cells.keys() - {names, *notes}:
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


def _targets(sheet: Sheet, header: Row, others: set[int | None], model: Model) -> dict[int, Target]:
    targets: dict[Target, int] = {}
    spellings: dict[str, set[str]] = {}
    for column in header.cells:
        if column not in others:
            heading = header.text(column)
            if not (readings := _readings(heading, model)):
                spellings = spellings or _spellings(model)
                readings = [target for each in _respelt(heading, spellings) for target in _readings(each, model)]
            if len(readings) != 1:
                raise _unclear(sheet, header, column, readings, model)
            if readings[0] in targets:
                raise sheet.fault(header, column, f"{quote(heading)} changes the same number as an earlier column")
            targets[readings[0]] = column
    return {column: target for target, column in targets.items()}


def _spellings(model: Model) -> dict[str, set[str]]:
    found: dict[str, set[str]] = {}
    for name in (*model.constraints, *model.variables, *(objective.name for objective in model.objectives)):
        found.setdefault(name.casefold(), set()).add(name)
    return found


def _respelt(heading: str, spellings: dict[str, set[str]]) -> set[str]:
    """The heading with its names in the model's own letter case."""
    found = set(spellings.get(heading.casefold(), ()))
    for name, field in _splits(heading):
        fields = spellings.get(field.casefold(), {field})
        found |= {f"{known}.{each}" for known in spellings.get(name.casefold(), ()) for each in fields}
    return found


def _splits(heading: str) -> Iterator[tuple[str, str]]:
    """Names may hold dots, so each dot is tried."""
    for dot, character in enumerate(heading[:2002]):
        if character == ".":
            yield heading[:dot].strip(), heading[dot + 1 :].strip()


def _readings(heading: str, model: Model) -> list[Target]:
    """Every number that a heading could mean."""
    kind, colon, rest = heading.partition(":")
    if colon and kind.lower() in ("constraint", "variable", "objective"):
        return [target for target in _readings(rest.strip(), model) if target[0] == f"{kind.lower()}s"]
    found: list[Target] = []
    if (index := model.constraint_index.get(heading)) is not None:
        lower, upper = model.row_lower[index], model.row_upper[index]
        if lower == upper or np.isfinite(lower) != np.isfinite(upper):
            found.append(("constraints", heading, "value" if lower == upper else _SIDES[int(np.isfinite(upper))]))
    for name, field in _splits(heading):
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
