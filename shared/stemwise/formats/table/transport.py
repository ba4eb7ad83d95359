"""Read a transport matrix: sources in rows, destinations in columns, and a variable for each cell.

The first matrix has a sense and a limit after each row and under each column. Every matrix is an objective's
coefficients, and its title gives the name and the sense.
"""

import math
from dataclasses import dataclass
from typing import Any

from stemwise.errors import quote
from stemwise.formats.grid.cells import Row, Sheet
from stemwise.formats.grid.numbers import Numbers
from stemwise.formats.source import listed
from stemwise.formats.table.layout import ROWS_SEARCHED
from stemwise.formats.table.variables import read_bound
from stemwise.formats.table.words import OBJECTIVE_SENSES, has_numbers, is_blank, objective_in, senses_of
from stemwise.problem.builder import ModelBuilder
from stemwise.problem.model import Model, Objective

_RELATIONS = ("<=", ">=", "=")


@dataclass
class _Matrix:
    title: Row
    header: Row
    rows: list[Row]


def relations_row(sheet: Sheet) -> int | None:
    """The index of a row of relations that stands under rows which each end in one."""
    for at, row in enumerate(sheet.rows[1 : 10 * ROWS_SEARCHED], 1):
        if len(row.cells) > 1 and not has_numbers(row):
            columns = _relations(row)
            ends = [column for before in sheet.rows[max(at - 2, 0) : at] for column in _relations(before)]
            if len(columns) > 1 and ends and min(ends) > max(columns):
                return at
    return None


def _relations(row: Row) -> dict[int, str]:
    return {column: sense for column, sense in senses_of(row).items() if sense in _RELATIONS}


def read_transport(sheet: Sheet, at: int, builder: ModelBuilder) -> Model:
    rows, under = sheet.rows, _relations(sheet.rows[at])
    sources = [row for row in rows[:at] if _relations(row)]
    start, label = rows.index(sources[0]), min(sources[0].cells)
    if not start or at + 1 == len(rows) or label >= min(under) or not under.keys() <= rows[start - 1].cells.keys():
        cause = "this looks like a transport matrix; name each destination above its column and each source before its"
        raise sheet.fault(rows[at], None, cause + " row, and put the destinations' limits under these senses")
    header, demands = rows[start - 1], rows[at + 1]
    targets = {column: header.text(column) for column in under}
    for row in rows[start:at]:
        if row not in sources and not (row is rows[at - 1] and sheet.formulas.get((row.number, min(under)))):
            raise sheet.fault(row, None, f"{quote(row.text(label))} has no sense; write <=, >= or = and its limit")
    for column in range(label + 1, max(under)):
        if column not in under and any(column in row.cells for row in sources):
            raise sheet.fault(rows[at], column, f"{quote(header.text(column))} has no sense; write <=, >= or =")
    numbers = Numbers(sheet, rows)
    matrices = [
        *_matrices(rows[: start - 1], label, targets)[0],
        _Matrix(_title(rows, start - 1, label), header, sources),
    ]
    later, unread = _matrices(rows[at + 2 :], label, targets)
    if unread:
        raise sheet.fault(unread[0], None, "these numbers are in no matrix; head them with the destinations' names")
    routes = {
        (row.text(label), target): builder.column(f"{row.text(label)} to {target}")
        for row in sources
        for column, target in targets.items()
        if not is_blank(row.text(column))
    }
    if closed := [
        f"{row.text(label)} to {to}"
        for row in sources
        for to in targets.values()
        if (row.text(label), to) not in routes
    ]:
        builder.warnings.append(f"{sheet.place(header)}: routes without a number are closed: {listed(closed)}")
    if unheaded := [column for column in header.cells if max(under) < column < min(_relations(sources[0]))]:
        builder.warnings.append(f"{sheet.place(header, unheaded[0])}: this column has no sense, so it was not read")
    for matrix in [*matrices, *later]:
        _objective(sheet, matrix, label, routes, numbers, builder)

    def constrain(name: str, side: int, sense: str, row: Row, column: int) -> None:
        if column not in row.cells:
            raise sheet.fault(row, column, f"{quote(name)} needs a limit")
        lower = -math.inf if sense == "<=" else read_bound(sheet, numbers, row, column, -math.inf)
        upper = math.inf if sense == ">=" else read_bound(sheet, numbers, row, column, math.inf)
        terms = {index: 1.0 for route, index in routes.items() if route[side] == name}
        builder.add_constraint(f"{('from', 'to')[side]} {name}", terms, lower, upper)

    for row in sources:
        column, sense = max(_relations(row).items())
        constrain(row.text(label), 0, sense, row, column + 1)
    for column, sense in under.items():
        constrain(targets[column], 1, sense, demands, column)
    return builder.draft("")


def _title(rows: list[Row], header: int, label: int) -> Row:
    """The row above the header, or else the header's corner."""
    if header and len(rows[header - 1].cells) <= 2 and not has_numbers(rows[header - 1]):
        return rows[header - 1]
    return Row(rows[header].number, {at: cell for at, cell in rows[header].cells.items() if at == label})


def _matrices(rows: list[Row], label: int, targets: dict[int, str]) -> tuple[list[_Matrix], list[Row]]:
    """The further matrices in these rows, and the rows of numbers that are in none."""
    matrices: list[_Matrix] = []
    unread: list[Row] = []
    for at, row in enumerate(rows):
        if set(targets.values()) <= {row.text(column) for column in row.cells}:
            matrices.append(_Matrix(_title(rows, at, label), row, []))
        elif has_numbers(row):
            (matrices[-1].rows if matrices else unread).append(row)
    return matrices, unread


def _objective(
    sheet: Sheet,
    matrix: _Matrix,
    label: int,
    routes: dict[tuple[str, str], int],
    numbers: Numbers,
    builder: ModelBuilder,
) -> None:
    title = matrix.title
    senses = {column: sense for column, sense in senses_of(title).items() if sense in OBJECTIVE_SENSES}
    name = " ".join(title.text(column) for column in title.cells if column not in senses)
    stated: Any = (name, *senses.values()) if name and len(senses) == 1 else objective_in(name)
    if not stated:
        example = quote(f"Minimise {name or 'cost'}")
        cause = (
            f"this is a transport matrix, but {f'{quote(name)} ' if name else 'it '}states no objective; "
            f"give each matrix a title that says min or max, such as {example}, in the row above its header"
        )
        raise sheet.fault(title, min(title.cells, default=None), cause)
    terms: dict[int, float] = {}
    sources, targets = ({route[side] for route in routes} for side in (0, 1))
    for row in matrix.rows:
        if row.text(label) not in sources:
            raise sheet.fault(row, label, f"{quote(row.text(label))} is no source with a route in the first matrix")
        for column in row.cells:
            route = (row.text(label), matrix.header.text(column))
            if route[1] in targets and route in routes and not is_blank(row.text(column)):
                if routes[route] in terms:
                    raise sheet.fault(
                        row, column, f"the route from {quote(route[0])} to {quote(route[1])} is a duplicate"
                    )
                terms[routes[route]] = numbers.at(row, column) or 0.0
    builder.add_objective(Objective(*stated), terms)
