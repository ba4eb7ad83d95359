"""Gather a table that has one coefficient a row into objectives and constraints."""

from collections.abc import Iterator

from stemwise.errors import quote
from stemwise.formats.grid.cells import Row
from stemwise.formats.table.layout import Layout
from stemwise.formats.table.words import sense_in


def gathered(layout: Layout) -> Iterator[tuple[Row, list[Row]]]:
    """For each name: one row with its sense, limit and other fields, and the rows that hold its coefficients.

    An empty name is the one above. A field may be on any of the name's rows, and must be the same on all that have it.
    """
    sheet, roles = layout.sheet, layout.roles
    groups: dict[str, list[Row]] = {}
    label = ""
    for row in layout.body:
        label = layout.label(row) or label
        groups.setdefault(label, []).append(row)
    fields = {column: role for role, column in roles.items() if role not in ("variable", "coefficient")}
    for label, rows in groups.items():
        first: dict[int, Row] = {}
        for row in rows:
            for column in fields.keys() & row.cells:
                one, other = first.setdefault(column, row).text(column), row.text(column)
                if (sense_in(one) or one) != (sense_in(other) or other):
                    earlier = f"{quote(one)} in cell {sheet.cell_name(first[column], column)}"
                    raise sheet.fault(row, column, f"the {fields[column]} of {quote(label)} is {earlier}; give it one")
            if roles["coefficient"] in row.cells and roles["variable"] not in row.cells:
                raise sheet.fault(row, roles["variable"], "this coefficient has no variable")
        head = first.get(roles.get("limit", -1)) or first.get(roles["sense"]) or rows[0]
        terms = [row for row in rows if roles["variable"] in row.cells]
        cells = {column: row.cells[column] for column, row in first.items()}
        yield Row(head.number, cells or head.cells), terms
