"""Find a table's header, and what each of its columns holds."""

from collections import Counter
from dataclasses import dataclass, field

from stemwise.errors import quote
from stemwise.formats.grid.cells import Row, Sheet
from stemwise.formats.grid.numbers import readings
from stemwise.formats.source import listed
from stemwise.formats.table.words import COLUMNS, ROWS, key, name_in, sense_in
from stemwise.formats.workbook.addresses import column_letters

_ROWS_SEARCHED = 200


@dataclass
class Layout:
    """`roles` has the column of `name`, `sense`, `limit` and the like. `body` is the rows that are not titles."""

    header: Row
    body: list[Row]
    roles: dict[str, int]
    variables: dict[int, str] = field(default_factory=dict)
    ignored: set[int] = field(default_factory=set)


def sense_column(sheet: Sheet) -> int | None:
    """The column with the most senses and relations, or None if the sheet is no model."""
    counts = Counter(
        column
        for row in sheet.rows[:_ROWS_SEARCHED]
        if len(row.cells) > 1
        for column, cell in row.cells.items()
        if isinstance(cell, str) and sense_in(cell) not in (None, "free")
    )
    headed = {column for row in sheet.rows[:_ROWS_SEARCHED] for column in counts if _role(row, column) == "sense"}
    return max(headed or counts, key=lambda column: (counts[column], column), default=None)


def has_number(row: Row, column: int) -> bool:
    cell = row.cells.get(column)
    return isinstance(cell, float) or (isinstance(cell, str) and bool(readings(cell)))


def find_layout(sheet: Sheet, sense: int, warnings: list[str]) -> Layout:
    first = next(index for index, row in enumerate(sheet.rows) if _is_model_row(row, sense))
    at = _header_index(sheet, sense, first)
    header = sheet.rows[at]
    below = [row for row in sheet.rows[at + 1 :] if row.cells != header.cells]  # Printed tables repeat their header.
    name = _name_column(header, [row for row in below if sense_in(row.text(sense))], sense)
    if name is None:
        raise sheet.fault(header, None, "no column holds the rows' names; put one first, headed `name`")
    above = [row for row in sheet.rows[:at] if ROWS.get(key(row.text(name))) in ("lower", "upper", "type")]
    above = [row for row in above if len(row.cells) > 1]
    kept = {row.number for row in above}
    for row in sheet.rows[:at]:
        if row.number not in kept and sum(has_number(row, column) for column in row.cells) > 1:
            warnings.append(f"{sheet.place(row)}: this row is above the header, so its numbers were not read")
    layout = Layout(header, [*above, *below], {"name": name, "sense": sense})
    _assign_columns(sheet, layout, warnings)
    return layout


def _role(row: Row, column: int) -> str | None:
    return COLUMNS.get(key(row.text(column)))


def _is_model_row(row: Row, sense: int) -> bool:
    return len(row.cells) > 1 and bool(sense_in(row.text(sense)))


def _header_index(sheet: Sheet, sense: int, first: int) -> int:
    """The row that heads the sense column, or else the last that could name variables."""
    rows, left = list(enumerate(sheet.rows[:first]))[::-1], min(sheet.rows[first].cells)
    for index, row in rows:
        if _role(row, sense) == "sense" and len(row.cells) > 1:
            return index
    candidates = [
        (index, row)
        for index, row in rows
        if ROWS.get(key(row.text(min(row.cells)))) is None or min(row.cells) > left
        if max(row.cells) > left and not any(has_number(row, column) for column in row.cells)
    ]
    if not candidates:
        cause = "no header comes before this row; add one with `name`, the variables' names, `sense` and `limit`"
        raise sheet.fault(sheet.rows[first], None, cause)
    return max(candidates, key=lambda candidate: len(candidate[1].cells))[0]


def _name_column(header: Row, rows: list[Row], sense: int) -> int | None:
    """The first column of text, or of anything if its heading says so. One headed `name` goes before the others."""
    texts = {column for row in rows[:_ROWS_SEARCHED] for column in row.cells if not has_number(row, column)}
    headed = [column for column in sorted(header.cells) if _role(header, column) == "name" and column != sense]
    leftmost = min(min(row.cells) for row in [header, *rows])
    unheaded = [column for column in sorted(texts - {sense}) if _role(header, column) != "remark"]
    candidates = [
        *(column for column in headed if column in texts or column == leftmost),
        *(column for column in unheaded[:1] if column == leftmost or not any(has_number(row, column) for row in rows)),
        *([leftmost] if leftmost not in header.cells and leftmost != sense else []),
    ]
    return next(iter(candidates), None)


def _assign_columns(sheet: Sheet, layout: Layout, warnings: list[str]) -> None:
    header, name, sense = layout.header, layout.roles["name"], layout.roles["sense"]
    numeric: dict[int, Row] = {}  # The first row that has a number in each column.
    for row in layout.body:
        numeric |= {column: row for column in row.cells if column not in numeric and has_number(row, column)}
    bounds = [row for row in layout.body if ROWS.get(key(row.text(name))) in ("lower", "upper", "type")]
    bounded = {column for row in bounds if not row.text(sense) for column in row.cells}
    # In Solver's own layout the variables lie between the names and the senses, and may then be called anything.
    between = range(name + 1, sense)
    solver_layout = any(column in between and _role(header, column) is None for column in header.cells)
    limit_headed = any(_role(header, each) in ("limit", "lower", "upper") for each in header.cells if each > sense)
    used = {column for row in layout.body for column in row.cells}
    for column in sorted((used | set(header.cells)) - {name, sense}):
        role, heading = _role(header, column), header.text(column)
        if column in between and solver_layout and role not in (None, "result"):
            role = None if column in numeric or column in bounded else role
        if role == "result" and column in bounded:
            role = None
        if role is None and solver_layout and column > sense and not limit_headed and "limit" not in layout.roles:
            role = "limit"
        if role in ("result", "remark", "name"):
            layout.ignored.add(column)
        elif role in layout.roles:
            raise sheet.fault(header, column, f"a second column is the {role}; put a variable's name in `backticks`")
        elif role:
            layout.roles[role] = column
        elif heading and (column in between or (not solver_layout and column > min(name, sense))):
            layout.variables[column] = name_in(heading)
        elif column not in numeric or (column < name and not heading):
            layout.ignored.add(column)
        elif heading:
            cause = f"{quote(heading)} has numbers, but the variables' columns are those between `name` and `sense`"
            raise sheet.fault(header, column, cause)
        else:
            raise sheet.fault(numeric[column], column, "this number's column has no heading")
    if skipped := [header.text(column) or column_letters(column) for column in sorted(layout.ignored & used)]:
        warnings.append(
            f"{sheet.place(header)}: these columns were not read: {listed(skipped)}; "
            "if one is a variable, put its name in `backticks`"
        )
