"""Read scenarios from CSV or xlsx: one in each row, one in each column, or one change a row."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from stemwise.errors import quote
from stemwise.formats.grid.cells import Row, Sheet
from stemwise.formats.grid.reading import read_sheets
from stemwise.formats.source import Source
from stemwise.formats.table.words import column_role, folded, heading_kind
from stemwise.problem.model import Model
from stemwise.scenarios.document import invalid_scenario
from stemwise.scenarios.targets import Target, Targets
from stemwise.scenarios.values import Values

_NAME_HEADINGS = ("name", "scenario", "scenario name")
_OTHER_NAME_HEADINGS = ("nom", "nombre", "nome", "naam", "bezeichnung")
_SUMS = ("total", "sum", "average")
_ROWS_SEARCHED = 20


def read_table(source: Source, model: Model) -> Iterator[dict[str, Any]]:
    """The scenarios as documents. An empty cell leaves the model's number as it is."""
    sheet, targets = _sheet(read_sheets(source)), Targets(model)
    if (listing := _column_of_targets(sheet, targets)) is None:
        start = _header_index(sheet, targets)
        return _by_row(source, sheet, start, _name_column(sheet.rows[start], targets), targets)
    at, column = listing
    header, body = sheet.rows[at], sheet.rows[at + 1 :]
    notes = {each for each in header.cells if each != column and _is_note(header.text(each), targets)}
    others, names = header.cells.keys() - {column, *notes}, _name_column(header, targets)
    if len(others) == 2 and names in others and names is not None and names < column:
        return _by_change(source, sheet, body, (names, column, max(others)), targets)
    turned = replace(sheet, rows=[header, *body]).transposed()
    skipped = {row.number: row for row in turned.rows if row.number - 1 < column or row.number - 1 in notes}
    source.warnings.extend(f"{turned.place(row)}: this column is not read" for row in skipped.values())
    turned = replace(turned, rows=[row for row in turned.rows if row.number not in skipped])
    return _by_row(source, turned, 0, header.number - 1, targets)


def _by_row(source: Source, sheet: Sheet, start: int, names: int | None, targets: Targets) -> Iterator[dict[str, Any]]:
    header, body, word = sheet.rows[start], sheet.rows[start + 1 :], sheet.column_word
    notes = [column for column in header.cells if column != names and _is_note(header.text(column), targets)]
    source.warnings.extend(f"{sheet.place(header, column)}: this {word} of notes is not read" for column in notes)
    columns: dict[Target, int] = {}
    for column in header.cells:
        if (
            column != names
            and column not in notes
            and columns.setdefault(_target(sheet, header, column, targets), column) != column
        ):
            raise sheet.fault(
                header, column, f"{quote(header.text(column))} changes the same number as an earlier {word}"
            )
    if body and body[-1].text(names).lower() in _SUMS:
        source.warnings.append(f"{sheet.place(body[-1])}: {quote(body[-1].text(names))} is solved as a scenario")
    for row in sheet.rows[:start]:
        if any(isinstance(cell, float) for cell in row.cells.values()) and len(row.cells) >= len(header.cells) > 2:
            raise sheet.fault(row, None, "this row of numbers stands above the header")
    source.limits.check("scenarios", len(body))
    changed = {column: target for target, column in columns.items()}
    values = Values(sheet, body, set(changed), targets, source.warnings)
    for row in body:
        scenario: dict[str, Any] = {"name": row.text(names)} if row.text(names) else {}
        for column in sorted(row.cells.keys() - {names, *notes}):
            if column not in changed:
                raise sheet.fault(row, column, f"this {word} has no heading")
            _put(scenario, changed[column], values.at(row, column, changed[column]))
        yield scenario


def _by_change(
    source: Source, sheet: Sheet, body: list[Row], columns: tuple[int, int, int], targets: Targets
) -> Iterator[dict[str, Any]]:
    """Each row has a scenario's name, what changes, and the value. An empty name is the one above."""
    names, what, value = columns
    values = Values(sheet, body, {value}, targets, source.warnings)
    scenarios: dict[str, dict[str, Any]] = {}
    taken: set[tuple[str, Target]] = set()
    name = ""
    for row in body:
        name = row.text(names) or name
        scenario = scenarios.setdefault(name, {"name": name} if name else {})
        source.limits.check("scenarios", len(scenarios))
        if value in row.cells:
            target = _target(sheet, row, what, targets)
            if (name, target) in taken:
                raise sheet.fault(row, what, f"an earlier row of {quote(name)} changes the same number")
            taken.add((name, target))
            _put(scenario, target, values.at(row, value, target))
    yield from scenarios.values()


def _put(scenario: dict[str, Any], target: Target, value: float | None) -> None:
    if value is not None:
        for step in target[:-1]:
            scenario = scenario.setdefault(step, {})
        scenario[target[-1]] = value


def _sheet(sheets: list[Sheet]) -> Sheet:
    named = [sheet for sheet in sheets if (sheet.name or "").strip().lower() == "scenarios"]
    named = named or [sheet for sheet in sheets if heading_kind(sheet.name or "") == "scenario"]
    if len(named or sheets) != 1:
        cause = "has several sheets; call the one to read 'scenarios'" if sheets else "is empty"
        raise invalid_scenario(f"the file {cause}")
    return (named or sheets)[0]


def _header_index(sheet: Sheet, targets: Targets) -> int:
    rows = list(enumerate(sheet.rows[:_ROWS_SEARCHED]))
    headed = [index for index, row in rows if _name_column(row, targets) is not None]
    return next(iter(headed or (index for index, row in rows if _names_targets(row, targets))), 0)


def _column_of_targets(sheet: Sheet, targets: Targets) -> tuple[int, int] | None:
    """If a column lists the model's numbers: the index of the header above the list, and the column."""
    for at, row in enumerate(sheet.rows[:_ROWS_SEARCHED]):
        if found := [column for column in sorted(row.cells)[:50] if targets.named(row.text(column))]:
            above = [index for index in range(at) if max(sheet.rows[index].cells) > found[0]]
            # A header under a title also has one such cell, but no number beside it.
            listed = any(char.isdigit() for column in row.cells if column > found[0] for char in row.text(column)[:5])
            listed = (listed and _name_column(row, targets) is None) or any(
                targets.named(below.text(found[0])) for below in sheet.rows[at + 1 : at + 2]
            )
            if len(found) > 1 or not above or not listed:
                return None
            header = max(above, key=lambda index: (len(sheet.rows[index].cells), -index))
            texts = [sheet.rows[header].text(column).lower() for column in sheet.rows[header].cells]
            misspelt = any(text.endswith((".lower", ".upper", ".value", ".constant")) for text in texts)
            return None if misspelt else (header, found[0])
    return None


def _name_column(row: Row, targets: Targets) -> int | None:
    texts = {column: row.text(column) for column in sorted(row.cells)} if len(row.cells) > 1 else {}
    found = [column for column, text in texts.items() if text.lower() in _NAME_HEADINGS]
    found += [
        column
        for column, text in texts.items()
        if (heading_kind(text) == "scenario" or folded(text) in _OTHER_NAME_HEADINGS) and not targets.named(text)
    ]
    return next(iter(found), None)


def _names_targets(row: Row, targets: Targets) -> bool:
    return any(targets.named(row.text(column)) for column in row.cells)


def _is_note(heading: str, targets: Targets) -> bool:
    return column_role(heading) in ("remark", "unit") and not targets.named(heading)


def _target(sheet: Sheet, row: Row, column: int, targets: Targets) -> Target:
    heading = row.text(column)
    if len(found := targets.named(heading)) != 1:
        raise sheet.fault(row, column, f"the heading {quote(heading)} {targets.unclear(heading)}")
    return found[0]
