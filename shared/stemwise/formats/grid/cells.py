"""A sheet as rows of the cells that hold something."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from stemwise.errors import StemwiseError, quote
from stemwise.formats.workbook.addresses import Position, column_letters


class NoNumber(NamedTuple):
    """A workbook's cell that must not pass for a number or a blank: a date, `#REF!`, or a formula without a result."""

    text: str
    kind: str


Cell = str | float | NoNumber


class Row(NamedTuple):
    """`number` counts from 1, as the user sees it. `cells` is by column, from 0. Text is trimmed and never empty."""

    number: int
    cells: dict[int, Cell]

    def text(self, column: int | None) -> str:
        """The cell as text, or an empty string."""
        cell = "" if column is None else self.cells.get(column, "")
        if isinstance(cell, float):
            return repr(cell).removesuffix(".0")
        return cell if isinstance(cell, str) else cell.text


@dataclass(frozen=True)
class Sheet:
    """Empty rows are left out. A CSV file is one sheet, which has a delimiter and no name.

    `decimal` is the user's word on the decimal mark: `point`, `comma` or None. A workbook also tells of its
    `formulas` (without the `=`), and the cells shown as `percents`.
    The percents that are `signed` show a plus. All these keep the file's positions when the sheet is `turned`.
    """

    name: str | None
    rows: list[Row]
    decimal: str | None = None
    delimiter: str | None = None
    formulas: Mapping[Position, str] = field(default_factory=dict)
    percents: Collection[Position] = ()
    signed: Collection[Position] = ()
    turned: bool = False

    def transposed(self) -> "Sheet":
        """The sheet with its columns as rows."""
        columns: dict[int, dict[int, Cell]] = {}
        for row in self.rows:
            for column, cell in row.cells.items():
                columns.setdefault(column, {})[row.number - 1] = cell
        rows = [Row(column + 1, cells) for column, cells in sorted(columns.items())]
        return replace(self, rows=rows, turned=not self.turned)

    def position(self, number: int, column: int) -> Position:
        """From a row's number and a column here to those in the file, or back."""
        return (column + 1, number - 1) if self.turned else (number, column)

    def cell_name(self, row: Row, column: int) -> str:
        number, column = self.position(row.number, column)
        return f"{column_letters(column)}{number}"

    def column_name(self, column: int) -> str:
        return str(column + 1) if self.turned else column_letters(column)

    @property
    def row_word(self) -> str:
        """What the user calls one of `rows`."""
        return "column" if self.turned else "row"

    @property
    def column_word(self) -> str:
        return "row" if self.turned else "column"

    def place(self, row: Row, column: int | None = None) -> str:
        """Where the user finds a row or a cell: `line 7, cell B7` or `sheet 'plan', cell B7`."""
        start = "" if self.name is None else f"sheet {quote(self.name)}, "
        if column is not None:
            return f"{start or f'line {self.position(row.number, column)[0]}, '}cell {self.cell_name(row, column)}"
        if self.turned:
            return f"{start}column {column_letters(row.number - 1)}"
        return f"{start}row {row.number}" if start else f"line {row.number}"

    def fault(self, row: Row, column: int | None, cause: str) -> StemwiseError:
        line = self.position(row.number, min(row.cells, default=0) if column is None else column)[0]
        data: dict[str, object] = {"line": line} if self.name is None else {"sheet": self.name}
        if column is not None:
            data["cell"] = self.cell_name(row, column)
        return StemwiseError("invalid_problem", f"{self.place(row, column)}: {cause}", data)


def trimmed(text: str) -> str:
    """Without the spaces, and the invisible marks that copying from a page leaves, at either end."""
    return text.strip().strip("\u200b\u200e\u200f\u2060\ufeff").strip()
