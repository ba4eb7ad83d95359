"""Find a table's header, and what each of its columns holds."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

from stemwise.errors import quote
from stemwise.formats.grid.cells import Row, Sheet
from stemwise.formats.source import listed
from stemwise.formats.table.headers import find_header
from stemwise.formats.table.words import (
    BOUND_ROWS,
    COLUMNS,
    column_role,
    has_number,
    heading_kind,
    heads_senses,
    is_blank,
    key,
    name_in,
    row_role,
    sense_in,
    senses_of,
    states_sense,
)

ROWS_SEARCHED = 200
_LIMITS = ("limit", "lower", "upper")


@dataclass
class Layout:
    """One table. `roles` has the column of `name`, `sense`, `limit` and the like. `body` is the rows under the header.

    A table with one coefficient a row has the roles `variable` and `coefficient`, and no `variables`. A table of bounds
    has no `sense`. `strays` are columns of numbers without a role, and `plans` number the rows that hold a plan.
    """

    sheet: Sheet
    header: Row
    body: list[Row]
    roles: dict[str, int]
    above: list[Row] = field(default_factory=list)
    variables: dict[int, str] = field(default_factory=dict)
    ignored: set[int] = field(default_factory=set)
    strays: dict[int, Row] = field(default_factory=dict)
    plans: set[int] = field(default_factory=set)

    def label(self, row: Row) -> str:
        return row.text(self.roles["name"])

    def sense(self, row: Row) -> str | None:
        return sense_in(row.text(self.roles.get("sense")))

    def bounded(self) -> set[int]:
        """The columns that have a bound or a type, as only a variable does."""
        rows = [row for row in [*self.above, *self.body] if not row.text(self.roles.get("sense"))]
        rows = [row for row in rows if row_role(self.label(row)) in BOUND_ROWS]
        return {column for row in rows for column in row.cells if not is_blank(row.text(column))}


def sense_column(rows: list[Row]) -> tuple[bool, int, int] | None:
    """Of the column with the most senses and relations: whether it is headed so, their number, and the column."""
    rows = [row for row in rows[:ROWS_SEARCHED] if len(row.cells) > 1]
    counts = Counter(
        column
        for row in rows
        for column, sense in senses_of(row).items()
        if sense != "free" and states_sense(row, column)
    )
    headed = {column for row in rows for column in counts if heads_senses(row, column)}
    return max(((column in headed, count, column) for column, count in counts.items()), default=None)


def find_layout(sheet: Sheet, rows: list[Row], sense: int) -> Layout:
    header, above, below = find_header(sheet, rows, sense)
    with_sense = [row for row in below if sense_in(row.text(sense))]
    name = _name_column(header, with_sense[:ROWS_SEARCHED], sense)
    if name is None:
        cause = f"no {sheet.column_word} holds the names of objectives and constraints; put one first, headed `name`"
        raise sheet.fault(header, None, cause)
    layout = Layout(sheet, header, below, {"name": name, "sense": sense}, above)
    _find_coefficient_column(layout)
    _assign_columns(layout)
    return layout


def _keyword(row: Row, column: int) -> str | None:
    return COLUMNS.get(key(row.text(column)))


def _name_column(header: Row, rows: list[Row], sense: int) -> int | None:
    """The first column of text, or of anything if its heading says so. One headed `name` goes before the others."""
    texts = {column for row in rows for column in row.cells if not has_number(row, column)}
    headed = [column for column in sorted(header.cells) if _keyword(header, column) == "name" and column != sense]
    leftmost = min(min(row.cells) for row in [header, *rows])
    unheaded = [column for column in sorted(texts - {sense}) if _keyword(header, column) != "remark"]
    named = leftmost not in header.cells or column_role(header.text(leftmost)) == "name"
    candidates = [
        *(column for column in headed if column in texts or column == leftmost),
        *(column for column in unheaded[:1] if column == leftmost or not any(has_number(row, column) for row in rows)),
        *([leftmost] if named and leftmost != sense else []),
    ]
    return next(iter(candidates), None)


def _find_coefficient_column(layout: Layout) -> None:
    """One coefficient a row shows as two columns of names and one of numbers: by the headings, or as names repeat."""
    header, roles, rows = layout.header, layout.roles, layout.body[:ROWS_SEARCHED]
    if len(header.cells) > 30:
        return
    kinds = {column: heading_kind(header.text(column)) for column in sorted(header.cells) if column != roles["sense"]}
    free = [column for column, kind in kinds.items() if kind != "number"]
    free = [column for column in free if kinds[column] or column_role(header.text(column)) in (None, "name")]
    numeric = [column for column in free if 2 * sum(has_number(row, column) for row in rows) > len(rows)]
    numeric = [column for column in numeric if kinds[column] != "variable" and column != roles["name"]]
    names = [column for column in sorted({*free, roles["name"]}) if column not in numeric]
    names = [column for column in names if any(column in row.cells for row in rows)]
    if len(numeric) > 1 and all(column > roles["sense"] > numeric[0] for column in numeric[1:]):
        numeric = numeric[:1]
    if len(names) != 2 or len(numeric) != 1:
        return
    variable = next((column for column in names if kinds.get(column) == "variable"), max(set(names) - {roles["name"]}))
    name = min(set(names) - {variable})
    labels = [row.text(name) for row in rows if name in row.cells and variable in row.cells]
    headed = kinds.get(variable) == "variable" and kinds[numeric[0]] == "coefficient"
    repeat = len(set(labels)) < len(labels)
    texts = [row.text(variable) for row in rows if layout.sense(row) and not has_number(row, variable)]
    named = not all(map(is_blank, texts))
    if (named and (headed or repeat)) or (headed and repeat and _keyword(header, variable)):
        roles |= {"name": name, "variable": variable, "coefficient": numeric[0]}


def _assign_columns(layout: Layout) -> None:
    sheet, header, name, sense = layout.sheet, layout.header, layout.roles["name"], layout.roles["sense"]
    numeric: dict[int, Row] = {}  # The first row that has a number in each column.
    for row in layout.body:
        numeric |= {column: row for column in row.cells if column not in numeric and has_number(row, column)}
    bounded, long = layout.bounded(), "coefficient" in layout.roles
    # In Solver's own layout the variables lie between the names and the senses, and may then be called anything.
    between = range(0) if long else range(name + 1, sense)
    inside = [column for column in header.cells if column in between]
    solver_layout = long or any(_keyword(header, column) is None or column in bounded for column in inside)
    if not long and not any(column in numeric or column in bounded for column in inside):
        solver_layout = solver_layout and not any(column > sense + 1 for column in numeric)
    used = {column for row in layout.body for column in row.cells}
    columns = sorted((used | set(header.cells)) - set(layout.roles.values()))
    roles = _roles(layout, columns, numeric, solver_layout)
    limit_after = any(roles[column] in _LIMITS for column in columns if column > sense or long)
    limit_before = not any(column > sense for column in numeric) and any(
        layout.sense(row) in ("<=", ">=", "=") for row in layout.body
    )
    for column in columns:
        role, heading = roles[column], header.text(column)
        if column in between and solver_layout and role not in (None, "result"):
            is_limit = role == "limit" and limit_before and column not in bounded
            role = None if (column in numeric or column in bounded) and not is_limit else role
        if role == "result" and column in bounded and not long:
            role = None
        if role is None and solver_layout and column > sense and not limit_after and "limit" not in layout.roles:
            role = "limit" if column in used or heading else None
        if role in ("result", "remark", "name") or (role is None and _numbers_the_rows(layout, column, bounded)):
            layout.ignored.add(column)
        elif role in layout.roles:
            cause = f"a second {sheet.column_word} is the {role}; put a variable's name in `backticks`"
            raise sheet.fault(header, column, cause)
        elif role:
            layout.roles[role] = column
        elif heading and (column in between or (not solver_layout and column > min(name, sense))):
            layout.variables[column] = name_in(heading)
        elif column not in numeric or (column < name and not heading):
            layout.ignored.add(column)
        else:
            layout.strays[column] = numeric[column]


def _roles(layout: Layout, columns: list[int], numeric: dict[int, Row], solver_layout: bool) -> dict[int, str | None]:
    """Each heading's role. A synonym is also a likely name for a variable, so it counts only where none could be."""
    header, name, sense = layout.header, layout.roles["name"], layout.roles["sense"]
    roles = {column: _keyword(header, column) for column in columns}
    wanted = {column: column_role(header.text(column)) for column in columns if roles[column] is None}
    taken = {"name", "sense", *(role for column, role in roles.items() if not name < column < sense)}
    if not solver_layout and not taken.isdisjoint(_LIMITS):
        return roles
    outside = {role for column, role in wanted.items() if not name < column < sense}
    if "limit" not in taken | outside and not {"lower", "upper"} <= taken | outside:
        outside -= {"lower", "upper"}  # A lone `Maximum` heads the limits of all senses.
    if solver_layout and sense + 1 in numeric and {*_LIMITS}.isdisjoint(taken | outside):
        wanted.pop(sense + 1, None)  # The limits follow the senses, under any heading.
    for column, role in wanted.items():
        if role not in ("unit", "remark", "result", "name") and column not in numeric:
            continue
        if not solver_layout and _keyword(header, sense) and role not in _LIMITS:
            continue
        if name < column < sense and role not in ("unit", "remark") and column != sense - 1:
            continue
        if role in ("result", "remark") or role not in taken:
            roles[column] = role
            taken |= set() if name < column < sense else {role}
    return roles


def _numbers_the_rows(layout: Layout, column: int, bounded: set[int]) -> bool:
    headed, first = heading_kind(layout.header.text(column)) == "number", column < min(layout.roles.values())
    if not (first or (headed and column not in bounded)):
        return False
    texts = [row.text(column).rstrip(".") for row in layout.body[:ROWS_SEARCHED] if column in row.cells]
    numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 9]
    counts = len(numbers) == len(texts) > 1 and all(after == before + 1 for before, after in pairwise(numbers))
    return (headed and first) or (counts and (first or numbers[0] == 1))


def check_columns(layout: Layout, warnings: list[str]) -> None:
    """Refuse numbers that have no place in the model, and tell of the columns that were passed over."""
    sheet, header, word = layout.sheet, layout.header, layout.sheet.column_word
    for column, row in layout.strays.items():
        if not (heading := header.text(column)):
            raise sheet.fault(row, column, f"this number's {word} has no heading")
        cause = (
            f"{quote(heading)} has numbers, but the variables' {word}s are those between `name` and `sense`; "
            "move it there, or head it `notes` to leave it out"
        )
        raise sheet.fault(header, column, cause)
    if not layout.variables and "coefficient" not in layout.roles:
        seen = listed([header.text(column) for column in sorted(header.cells)])
        raise sheet.fault(header, None, f"the header ({seen}) names no variable; give each a {word} before the senses")
    used = {column for row in layout.body for column in row.cells}
    if skipped := [header.text(column) or sheet.column_name(column) for column in sorted(layout.ignored & used)]:
        warnings.append(
            f"{sheet.place(header)}: these {word}s were not read: {listed(skipped)}; "
            "if one is a variable, put its name in `backticks`"
        )
