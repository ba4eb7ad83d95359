"""Find the row, or the two rows, that head a table."""

from stemwise.formats.grid.cells import Cell, Row, Sheet
from stemwise.formats.table.words import (
    ROWS,
    column_role,
    has_number,
    has_numbers,
    heads_senses,
    key,
    label_of,
    name_in,
    row_role,
    states_sense,
)


def find_header(sheet: Sheet, rows: list[Row], sense: int) -> tuple[Row, list[Row], list[Row]]:
    """The header, and the rows above and below it."""
    stated = [index for index, row in enumerate(rows[:200]) if states_sense(row, sense)]
    top = next((index for index, row in enumerate(rows[: stated[-1]]) if heads_senses(row, sense)), 0)
    # A title above the header may have a sense in this column, but no numbers.
    first = next(index for index in stated if index >= top or has_numbers(rows[index]))
    at = _header_index(sheet, rows, sense, first)
    header, left = rows[at], min(rows[first].cells)
    below = [row for row in rows[at + 1 :] if row.cells != header.cells]  # Printed tables repeat their header.
    columns = {
        column for row in below[:200] for column in row.cells if left < column < sense and has_number(row, column)
    }
    columns = {column for column in columns | set(header.cells) if left < column < sense}
    names = [header.text(column) for column in columns if column in header.cells]
    repeated = len(set(names)) < len(names)
    second = (repeated or len(names) < len(columns)) and at + 1 < first and _is_second(below[0], left)
    if second and (joined := _joined(header, below[0], columns)):
        return joined, rows[:at], below[1:]
    if repeated and at and (joined := _joined(rows[at - 1], header, columns)):
        return joined, rows[: at - 1], below
    return header, rows[:at], below


def _header_index(sheet: Sheet, rows: list[Row], sense: int, first: int) -> int:
    """The row that heads the sense column, or else the last that could name variables."""
    before, left = list(enumerate(rows[:first]))[::-1], min(rows[first].cells)
    for index, row in before:
        if heads_senses(row, sense):
            return index
    candidates = [
        (index, row)
        for index, row in before
        if ROWS.get(key(label_of(row))) is None or min(row.cells) > left
        if max(row.cells) > left and not has_numbers(row)
    ]
    named = [(index, row) for index, row in candidates if min(row.cells) > left or not row_role(label_of(row))]
    # `Decision variables` or `Plan` may stand before the variables' names, as well as before their values.
    last_resort = [(index, row) for index, row in before if row_role(label_of(row)) == "result" and len(row.cells) > 1]
    candidates = named or candidates or [(index, row) for index, row in last_resort if not has_numbers(row)]
    if not candidates:
        cause = f"no header comes before this {sheet.row_word}; add one with `name`, the variables' names, "
        raise sheet.fault(rows[first], None, cause + "`sense` and `limit`")
    columns = [column for column in rows[first].cells if has_number(rows[first], column) and column < sense]
    return max(candidates, key=lambda each: (sum(column in each[1].cells for column in columns), len(each[1].cells)))[0]


def _is_second(row: Row, left: int) -> bool:
    """Whether the row may be the header's second. Numbers there are periods, which repeat under each group."""
    texts = [row.text(column) for column in row.cells]
    if has_numbers(row):
        return left not in row.cells and 1 < len(set(texts)) <= len(texts) // 2
    return row_role(row.text(left)) is None


def _joined(groups: Row, members: Row, columns: set[int]) -> Row | None:
    """One header in which each of `columns` is its group and its own name, if that tells them all apart.

    A group's name stands over its first column, as it does in a merged cell.
    """
    cells: dict[int, Cell] = {**groups.cells, **members.cells}
    group = ""
    for column in sorted(columns):
        group = groups.text(column) or group
        if column not in cells:
            return None
        if column in members.cells and not column_role(members.text(column)):
            cells[column] = f"{name_in(group)} {name_in(members.text(column))}".strip()
    return Row(members.number, cells) if len({cells[column] for column in columns}) == len(columns) else None
