"""Names for cells, from the text beside them."""

from collections import Counter
from collections.abc import Iterable, Sequence

from stemwise.formats.spelling import unused_name
from stemwise.formats.workbook.addresses import Address, PositionIndex
from stemwise.formats.workbook.book import Book

_LONGEST = 100
_FURTHEST = 200
"""Cells that are looked at to learn whether a label is joined to a cell."""


class Labels:
    def __init__(self, book: Book) -> None:
        self._book = book
        self._sheets: dict[int, tuple[dict[tuple[int, int], str], PositionIndex, PositionIndex]] = {}

    def of(self, cell: Address) -> str:
        """As in Solver's reports: the nearest text to the left, and then the nearest above. It can be empty."""
        return " ".join(text for text, _ in self._beside(cell) if text)

    def of_result(self, cell: Address) -> str:
        """For a cell that stands alone, such as a total: without a label that belongs to some other block."""
        (left, columns), (above, rows) = self._beside(cell)
        formulas, (_, row, column) = self._book.formulas(cell[0]), cell
        in_row = (row, column - 1) in formulas or (row, column + 1) in formulas
        in_column = (row - 1, column) in formulas or (row + 1, column) in formulas
        joined_left, joined_above = self._joined(cell, 0, columns), self._joined(cell, rows, 0)
        if joined_left and not in_row and (columns == 1 or not (joined_above or in_column)):
            return left
        return above if joined_above and not (joined_left or in_column) else self.of(cell)

    def _beside(self, cell: Address) -> tuple[tuple[str, int], tuple[str, int]]:
        """The text to the left and the text above, each with its distance, which is 0 if there is none."""
        number, row, column = cell
        if number not in self._sheets:
            texts = self._texts(number)
            self._sheets[number] = texts, PositionIndex((c, r) for r, c in texts), PositionIndex(texts)
        texts, by_row, by_column = self._sheets[number]
        left, top = by_row.above(column, row), by_column.above(row, column)
        return (
            ("", 0) if left is None else (texts[row, left], column - left),
            ("", 0) if top is None else (texts[top, column], row - top),
        )

    def _joined(self, cell: Address, rows: int, columns: int) -> bool:
        """Whether no blank cell lies between the cell and a label so far away."""
        sheet, distance = self._book.sheet(cell[0]), rows + columns
        steps = range(1, min(distance, _FURTHEST))
        between = ((cell[1] - step * bool(rows), cell[2] - step * bool(columns)) for step in steps)
        return bool(distance) and all(sheet.saved(*each) is not None or each in sheet.formulas for each in between)

    def _texts(self, number: int) -> dict[tuple[int, int], str]:
        sheet, texts = self._book.sheet(number), {}
        for row, values in sheet.values.items():
            for column, value in values.items():
                if isinstance(value, str) and (text := _tidied(value)):
                    texts[row, column] = text
        for position in sheet.dates:
            if isinstance(value := sheet.saved(*position), float) and (date := self._book.conventions.date(value)):
                texts[position] = date
        return texts


def _tidied(text: str) -> str:
    """Empty for a sign such as `<=`. A backtick would end the name in a formula."""
    text = " ".join(text[: 4 * _LONGEST].replace("`", "'").split())
    if not text.isprintable():
        text = "".join(filter(str.isprintable, text))
    return text[:_LONGEST].strip(" :=") if any(map(str.isalnum, text)) else ""


def unique_names(labelled: Sequence[tuple[str, str]], taken: Iterable[str] = ()) -> list[str]:
    """From each label and its cell: the label; both, where several share the label; or the cell, without a label."""
    used = set(taken)
    counts = Counter([*used, *(label for label, _ in labelled)])
    wanted = (
        label if label and counts[label] == 1 else f"{label} ({cell})" if label else cell for label, cell in labelled
    )
    return [unused_name(name, used) for name in wanted]
