"""A workbook's sheets as rows of cells, which say of themselves when they are not numbers."""

from collections.abc import Iterator, Mapping

from stemwise.errors import quote
from stemwise.formats.grid.cells import Cell, NoNumber, Row, Sheet, trimmed
from stemwise.formats.source import Source
from stemwise.formats.workbook.addresses import Position
from stemwise.formats.workbook.book import Book
from stemwise.formats.workbook.calculator import Calculator
from stemwise.formats.workbook.terms import Term
from stemwise.formats.workbook.values import Error, Scalar, Unreadable
from stemwise.formats.workbook.worksheet import Formula


def read(source: Source) -> list[Sheet]:
    """The visible sheets that hold anything, or the one that the user names.

    A formula gives its saved result, and is calculated where the file has none.
    """
    book = Book(source.data, source.limits)
    calculator, sheets = Calculator(book, {}), []
    for number in book.own_sheets if source.sheet is None else [book.chosen(source.sheet)]:
        entry = book.sheets[number]
        if entry.hidden and source.sheet is None:
            source.warnings.append(f"sheet {quote(entry.name)} is hidden, so it was not read")
        elif rows := _rows(calculator, number):
            sheet = book.sheet(number)
            sheets.append(
                Sheet(
                    entry.name,
                    rows,
                    source.decimal,
                    formulas=_FormulaTexts(sheet.formulas),
                    percents=sheet.percents,
                    signed=sheet.signed,
                )
            )
    return sheets


class _FormulaTexts(Mapping[Position, str]):
    """A shared formula is shifted to its cell only when it is asked for."""

    def __init__(self, formulas: Mapping[Position, Formula]) -> None:
        self._formulas = formulas

    def __getitem__(self, position: Position) -> str:
        return self._formulas[position].text_at(*position)

    def __contains__(self, position: object) -> bool:
        return position in self._formulas

    def __iter__(self) -> Iterator[Position]:
        return iter(self._formulas)

    def __len__(self) -> int:
        return len(self._formulas)


def _rows(calculator: Calculator, number: int) -> list[Row]:
    book = calculator.book
    sheet = book.sheet(number)
    rows = {
        row: {column: value if type(value) is float else _cell(value) for column, value in values.items()}
        for row, values in sheet.values.items()
    }
    for row, column in sheet.formulas:
        if sheet.saved(row, column) is None:
            try:
                cell = _cell(calculator.value((number, row, column)))
            except Unreadable as fault:
                cell = NoNumber("=…", f"a formula whose result was not saved (open and save it), and {fault.cause}")
            rows.setdefault(row, {})[column] = cell
    for row in {row for row, column in sheet.formulas if sheet.saved(row, column) is None}:
        rows[row] = dict(sorted(rows[row].items()))
    for row, column in sheet.dates:
        if isinstance(value := rows[row][column], float) and (date := book.conventions.date(value)):
            rows[row][column] = NoNumber(date, "a date or a time")
    for cells in rows.values():
        for column in [column for column, cell in cells.items() if cell == ""]:
            del cells[column]
    return [Row(row, cells) for row, cells in sorted(rows.items()) if cells]


def _cell(value: Scalar) -> Cell:
    assert not isinstance(value, Term)
    if isinstance(value, bool):
        return NoNumber(str(value).upper(), "a truth value")
    if isinstance(value, Error):
        return NoNumber(value.code, "an error")
    return value if isinstance(value, float) else trimmed(value or "")
