"""What a formula's references, names and table parts stand for, seen from the cell that holds it."""

from stemwise.errors import quote
from stemwise.formats.workbook.addresses import COLUMNS, ROWS, Address, Area, Position
from stemwise.formats.workbook.book import Book, Table
from stemwise.formats.workbook.syntax import Name, Node, Reference, TablePart
from stemwise.formats.workbook.values import Failure, Unreadable


class MissingLink(Unreadable):
    def __init__(self, sheet: str) -> None:
        super().__init__(
            f"it links to another file ({quote(sheet)}), whose values this workbook has not saved; "
            "links are never followed, so paste the values in"
        )


def areas_of(book: Book, reference: Reference, home: int, shift: Position) -> list[Area]:
    """One area, or one on each of a run of sheets."""
    (top, moves_top), (left, moves_left) = reference.top, reference.left
    (bottom, moves_bottom), (right, moves_right) = reference.bottom, reference.right
    if rows := shift[0]:
        top, bottom = (top + rows * moves_top - 1) % ROWS + 1, (bottom + rows * moves_bottom - 1) % ROWS + 1
    if columns := shift[1]:
        left, right = (left + columns * moves_left) % COLUMNS, (right + columns * moves_right) % COLUMNS
    if top > bottom:
        top, bottom = bottom, top
    if left > right:
        left, right = right, left
    if not reference.sheet:
        return [Area(home, top, left, bottom, right)]
    ends = [
        sheet_of(book, name)
        for name in (reference.sheet.split(":") if "[" not in reference.sheet else [reference.sheet])
    ]
    return [Area(sheet, top, left, bottom, right) for sheet in range(min(ends), max(ends) + 1)]


def sheet_of(book: Book, name: str) -> int:
    if (number := book.find(name)) is not None:
        return number
    if "[" in name or ".xls" in name.lower():
        raise MissingLink(name)
    raise Failure("#REF!", f"there is no sheet {quote(name)}")


def meaning_of(book: Book, name: Name, home: int) -> Node:
    """A name's formula, whose references are to be shifted from A1. A sheet's own names come first."""
    key = name.name.casefold()
    sheet = home if not name.sheet or name.sheet == "[0]" else sheet_of(book, name.sheet)
    if sheet not in book.own_sheets:
        raise MissingLink(name.sheet or "")
    if formula := book.names.get((key, sheet)) or book.names.get((key, None)):
        return formula.tree()
    if key in book.tables:
        return TablePart(None, name.name, [], [])
    raise Failure("#NAME?", f"the name {quote(name.name)} is not defined")


def table_area(book: Book, part: TablePart, cell: Address) -> Area:
    if part.sheet and "[" in part.sheet:
        raise MissingLink(part.sheet)
    table = book.tables.get(part.table.casefold()) if part.table else _table_around(book, cell)
    if table is None:
        raise Failure("#REF!", f"there is no table {quote(part.table)}")
    sheet, top, left, bottom, right = table.area
    first, last = top + table.header_rows, bottom - table.totals_rows
    spans = {
        "#all": (top, bottom),
        "#data": (first, last),
        "#headers": (top, first - 1),
        "#totals": (last + 1, bottom),
        "#this row": (max(cell[1], first), min(cell[1], last)),
    }
    chosen = [spans.get(item, (1, 0)) for item in part.items or ["#data"]]
    top, bottom = min(start for start, _ in chosen), max(end for _, end in chosen)
    if top > bottom:
        raise Failure("#REF!", f"table {quote(part.table)} has no such rows")
    if part.columns:
        if missing := [column for column in part.columns if column.casefold() not in table.columns]:
            raise Failure("#REF!", f"table {quote(part.table)} has no column {quote(missing[0])}")
        columns = [left + table.columns[column.casefold()] for column in part.columns]
        left, right = min(columns), max(columns)
    return Area(sheet, top, left, bottom, right)


def _table_around(book: Book, cell: Address) -> Table | None:
    sheet, row, column = cell
    for table in book.tables.values():
        area = table.area
        if area.sheet == sheet and area.top <= row <= area.bottom and area.left <= column <= area.right:
            return table
    return None
