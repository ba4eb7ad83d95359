"""A sheet as rows of the cells that hold something."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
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
    `formulas` (without the `=`), the cells shown as `percents`, and `merged` cells (top, left, bottom, right).
    """

    name: str | None
    rows: list[Row]
    decimal: str | None = None
    delimiter: str | None = None
    formulas: Mapping[Position, str] = field(default_factory=dict)
    percents: Collection[Position] = ()
    merged: Sequence[tuple[int, int, int, int]] = ()

    def place(self, row: Row, column: int | None = None) -> str:
        """Where the user finds a row or a cell: `line 7, cell B7` or `sheet 'plan', cell B7`."""
        cell = None if column is None else f"cell {column_letters(column)}{row.number}"
        if self.name is None:
            return f"line {row.number}, {cell}" if cell else f"line {row.number}"
        return f"sheet {quote(self.name)}, {cell or f'row {row.number}'}"

    def fault(self, row: Row, column: int | None, cause: str) -> StemwiseError:
        data: dict[str, object] = {"line": row.number} if self.name is None else {"sheet": self.name}
        if column is not None:
            data["cell"] = f"{column_letters(column)}{row.number}"
        return StemwiseError("invalid_problem", f"{self.place(row, column)}: {cause}", data)


def trimmed(text: str) -> str:
    """Without the spaces, and the invisible marks that copying from a page leaves, at either end."""
    return text.strip().strip("\u200b\u200e\u200f\u2060\ufeff").strip()
