"""Cut a sheet into tables: blocks under or beside each other, each with its own header."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import pairwise

from stemwise.formats.grid.cells import Row, Sheet
from stemwise.formats.table.layout import ROWS_SEARCHED, Layout, find_layout, sense_column
from stemwise.formats.table.words import (
    BOUND_ROWS,
    OBJECTIVE_SENSES,
    column_role,
    has_number,
    has_numbers,
    label_of,
    likeness,
    name_in,
    row_role,
    sense_in,
    senses_of,
    states_sense,
)

_MOST_TABLES = 200


def upright(sheet: Sheet) -> Sheet | None:
    """The sheet with its senses down a column, or None if it has none. Variables in rows have them along a row."""
    down = sense_column(sheet.rows)
    if down and down[0]:
        return sheet
    rows = [row for row in sheet.rows if len(row.cells) > 1]
    rows = rows[1:] if rows and not has_numbers(rows[0]) else rows  # A header may have `min` and `max` for limits.
    down = sense_column([row for row in rows[:ROWS_SEARCHED] if not _heads_bounds(row)])
    along = [
        (column_role(label_of(row)) == "sense", len(senses_of(row)))
        for row in rows
        if not has_numbers(row) and senses_of(row) and not _heads_bounds(row)
    ]
    if max(along, default=(False, 0)) > (False, down[1] if down else 1):
        turned = sheet.transposed()
        return turned if sense_column(turned.rows) else None
    return sheet if down else None


def tables_of(sheet: Sheet, warnings: list[str]) -> list[Layout]:
    tables: list[Layout] = []
    known: set[str] = set()
    for part in _side_by_side(sheet):
        for rows in _stacked(part):
            if len(tables) > _MOST_TABLES:
                raise sheet.fault(rows[0], None, f"more than {_MOST_TABLES} tables differ in their headers; join them")
            if tables and (bounds := _bounds_block(sheet, rows, known)):
                tables.append(bounds)
                continue
            last = next((table for table in reversed(tables) if "sense" in table.roles), None)
            if last and last.variables and not any(column in last.variables for column in rows[0].cells):
                names = {column: last.header.cells[column] for column in last.variables}
                if known.isdisjoint(_name(rows[0], column) for column in rows[0].cells):
                    rows = [Row(rows[0].number, names | rows[0].cells), *rows[1:]]
            rows = _aligned(rows)
            if found := sense_column(rows):
                table = find_layout(sheet, rows, found[2])
                extra = _read_above(table, warnings)
                if last and _continues(last, table):
                    last.body += table.body
                    last.roles |= table.roles
                    last.ignored |= table.ignored
                    last.strays = table.strays | last.strays
                else:
                    tables += [table, *extra]
                    known |= names_of([table])
            elif last:
                last.body += rows
    return tables


def names_of(tables: list[Layout]) -> set[str]:
    """The likeness of each variable's name."""
    names = [name for table in tables for name in table.variables.values()]
    for table in tables:
        if "variable" in table.roles:
            names += [name_in(row.text(table.roles["variable"])) for row in table.body]
    return {likeness(name) for name in names}


def bounds_table(sheet: Sheet, rows: list[Row], known: Collection[str]) -> Layout | None:
    """A table without senses that gives bounds or types to variables of these names, in columns or in rows."""
    for turn in (False, True):
        for at, header in enumerate(rows[:ROWS_SEARCHED]):
            if turn and not any(row_role(header.text(column)) in BOUND_ROWS for column in header.cells):
                continue
            if not turn and not any(_name(header, column) in known for column in header.cells):
                continue
            view = replace(sheet, rows=rows[at:])
            view = view.transposed() if turn else view
            header, body = view.rows[0], view.rows[1:]
            labels = [min(row.cells) for row in body if row_role(label_of(row)) in BOUND_ROWS]
            names = {column: name_in(header.text(column)) for column in header.cells if labels and column > labels[0]}
            names = {column: name for column, name in names.items() if likeness(name) in known or not column_role(name)}
            if any(likeness(name) in known for name in names.values()):
                return Layout(view, header, body, {"name": labels[0]}, variables=names)
            break
    return None


def _name(row: Row, column: int) -> str:
    return likeness(name_in(row.text(column)))


def _bounds_block(sheet: Sheet, rows: list[Row], known: set[str]) -> Layout | None:
    if any(sense_in(row.text(column)) for row in rows[1:] for column in row.cells if column > min(row.cells)):
        return None
    if table := bounds_table(sheet, rows, known):
        return table
    names = {column: name_in(rows[0].text(column)) for column in rows[0].cells if _name(rows[0], column) in known}
    if names and (left := min(min(row.cells) for row in rows)) not in names:
        return Layout(sheet, rows[0], rows[1:], {"name": left}, variables=names)
    return None


def _read_above(table: Layout, warnings: list[str]) -> list[Layout]:
    """Bounds may stand above the header: in the same columns, or as a table of their own, which is given back."""
    sheet, known = table.sheet, names_of([table])
    own = bounds_table(sheet, table.above, known)
    if own and not names_of([own]) <= known and own.sheet.turned != sheet.turned:
        own = None
    if own:
        own.body = [row for row in own.body if row_role(own.label(row)) in BOUND_ROWS]
        own.variables = {column: name for column, name in own.variables.items() if likeness(name) in known}
        turned = own.sheet.turned != sheet.turned
        kept = {column + 1 for column in own.variables} if turned else {row.number for row in own.body}
    else:
        bounds = [row for row in table.above if row_role(table.label(row)) in BOUND_ROWS and len(row.cells) > 1]
        table.body = [*bounds, *table.body]
        kept = {row.number for row in bounds}
    for row in table.above:
        if row.number not in kept and sum(has_number(row, column) for column in row.cells) > 1:
            cause = f"this {sheet.row_word} is {'before' if sheet.turned else 'above'} the header"
            warnings.append(f"{sheet.place(row)}: {cause}, so its numbers were not read")
    return [own] if own else []


def _aligned(rows: list[Row]) -> list[Row]:
    """With an objective's `min` or `max` moved into the column of the relations, if it stands next to that."""
    numeric = [row for row in rows[:ROWS_SEARCHED] if has_numbers(row)]
    relations = (at for row in numeric for at in sorted(row.cells)[1:] if sense_in(row.text(at)) in ("<=", ">="))
    if not (counts := Counter(relations)):
        return rows
    column = counts.most_common(1)[0][0]

    def moved(row: Row) -> Row:
        beside = [at for at in (column - 1, column + 1) if sense_in(row.text(at)) in OBJECTIVE_SENSES]
        if len(beside) != 1 or beside[0] == min(row.cells) or row_role(label_of(row)) or not has_numbers(row):
            return row
        return Row(row.number, {column if at == beside[0] else at: cell for at, cell in row.cells.items()})

    return [row if column in row.cells else moved(row) for row in rows]


def _continues(first: Layout, second: Layout) -> bool:
    """Whether the two have their variables and everything else in the same columns."""
    pairs = {*first.roles.items(), *second.roles.items()}
    columns = {column for _, column in pairs}
    distinct = len(pairs) == len(dict(pairs)) == len(columns)
    apart = columns.isdisjoint({*first.ignored, *second.ignored, *first.strays, *second.strays})
    return bool(first.variables) and first.variables == second.variables and distinct and apart


def _side_by_side(sheet: Sheet) -> Iterator[list[Row]]:
    """Tables beside each other have an empty column between them, and names, numbers and senses on either side."""
    rows = sheet.rows[:ROWS_SEARCHED]
    senses = sorted({column for row in rows for column in senses_of(row) if column > min(row.cells)})
    used = {column for row in sheet.rows for column in row.cells} if len(senses) > 1 else set()
    cuts = []
    for left, right in pairwise(senses[:20]):
        starts = [column for column in used if left < column < right - 1 and column - 1 not in used]
        under = [row for row in rows if sense_in(row.text(right)) and has_numbers(row)]
        starts = [
            each for each in starts if under and all(each in row.cells and not has_number(row, each) for row in under)
        ]
        cuts += sorted(starts)[:1]
    if not cuts:
        yield sheet.rows
        return
    for start, end in pairwise([0, *cuts, max(used) + 1]):
        parts = [
            Row(row.number, {at: cell for at, cell in row.cells.items() if start <= at < end}) for row in sheet.rows
        ]
        yield [row for row in parts if row.cells]


def _stacked(rows: list[Row]) -> Iterator[list[Row]]:
    """A new block starts at a header that comes after rows with senses."""
    start, headed, begun = 0, False, False
    seen: set[str] = set()  # The texts that may be variables' names in a header.
    listed: set[str] = set()  # The same in the rows of a table with one coefficient a row.
    for at, row in enumerate(rows):
        if len(row.cells) < 2:
            continue
        following = rows[at + 1] if at + 1 < len(rows) else None
        first = min(row.cells)
        has_sense = any(sense_in(row.text(column)) for column in reversed(row.cells) if column != first)
        if has_sense and (has_numbers(row) or not (_heads_bounds(row) or _heads_range(row))):
            begun = begun or (headed and any(states_sense(row, column) for column in reversed(row.cells)))
            if begun and len(row.cells) < 8:
                listed |= {_name(row, column) for column in row.cells if isinstance(row.cells[column], str)}
            continue
        headed = True
        if begun and following and _is_header(row, following, seen, listed):
            # The row before may name the groups of this header's columns.
            before, names = rows[at - 1], [row.text(column) for column in row.cells]
            grouped = (
                at - 1 > start and len(set(names)) < len(names) and not has_numbers(before) and not senses_of(before)
            )
            yield rows[start : at - grouped]
            start, begun = at - grouped, not any(column_role(row.text(column)) == "sense" for column in row.cells)
        elif begun or has_numbers(row) or row_role(label_of(row)) in ("remark", *BOUND_ROWS):
            continue
        seen |= {_name(row, column) for column in row.cells if _is_name(row, column)}
    yield rows[start:]


def _is_name(row: Row, column: int) -> bool:
    text = row.text(column)
    mark = len(text) < 2 and not text.isalpha()
    return not (has_number(row, column) or mark or column_role(text) or sense_in(text))


def _is_header(row: Row, following: Row, seen: set[str], listed: set[str]) -> bool:
    role, others = row_role(label_of(row)), sorted(row.cells)[1:]
    if role == "model":
        return False
    if any(column_role(row.text(column)) == "sense" and sense_in(following.text(column)) for column in row.cells):
        return True
    if has_numbers(row) or role in ("remark", *BOUND_ROWS):
        return False
    if _heads_bounds(row) and any(_name(following, min(following.cells)) in names for names in (seen, listed)):
        return True
    if any(column_role(row.text(column)) == "sense" for column in others) and len(others) > 1:
        return True
    return 2 * sum(_name(row, column) in seen for column in others) >= max(
        sum(_is_name(row, each) for each in others), 1
    )


def _heads_bounds(row: Row) -> bool:
    """As `variable, lower, upper, type` does. The senses `max, min` of two objectives do not, under their heading."""
    roles = [row_role(row.text(column)) for column in sorted(row.cells)[1:9]]
    if column_role(label_of(row)) == "sense" or (len(roles) == 1 and senses_of(row)):
        return False
    return all(roles) and len(set(roles)) == len(roles) and any(role in BOUND_ROWS for role in roles)


def _heads_range(row: Row) -> bool:
    """As `name, x, y, sense, min, max` does."""
    roles = {column_role(row.text(column)) for column in sorted(row.cells)[1:]}
    return {"sense", "lower", "upper"} <= roles
