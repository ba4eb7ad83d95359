"""Write rows to an xlsx workbook, one at a time, so that memory does not grow with their number."""

import io
import math
import re
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import xlsxwriter

from stemwise.errors import StemwiseError

MOST_ROWS = 1_048_576
MOST_COLUMNS = 16_384

_Row = Sequence[str | float | None]


class _Exact(float):
    """XlsxWriter formats a number with 16 digits, and some need 17 to come back the same."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self).removesuffix(".0")


def write_xlsx(sheets: Mapping[str, Iterable[_Row]]) -> bytes:
    """Each sheet's first row is its header. Text is always text, never a formula. NaN and None are empty cells.

    Rows past Excel's last go on in a further sheet, under the same header.
    """
    buffer = io.BytesIO()
    with (
        tempfile.TemporaryDirectory(prefix="stemwise-") as folder,
        xlsxwriter.Workbook(buffer, {"constant_memory": True, "tmpdir": folder, "use_zip64": True}) as workbook,
    ):
        bold = workbook.add_format({"bold": True, "bottom": 1})
        for name, content in sheets.items():
            rows = iter(content)
            header = next(rows, ())
            sheet, number = _start(workbook, name, header, bold), 1
            for row in rows:
                if number == MOST_ROWS:
                    sheet, number = _start(workbook, name, header, bold), 1
                _write_row(sheet, number, row, None)
                number += 1
    return buffer.getvalue()


def _start(workbook: Any, name: str, header: _Row, bold: Any) -> Any:
    taken = {sheet.name.lower() for sheet in workbook.worksheets()}
    legal = re.sub(r"[][:*?/\\\x00-\x1f\ud800-\U0010ffff]", "_", name)[:31].strip("'") or "sheet"
    candidates = [legal, *(f"{legal[:24]} ({count})" for count in range(2, len(taken) + 2))]
    sheet = workbook.add_worksheet(next(each for each in candidates if each.lower() not in taken))
    sheet.freeze_panes(1, 1)
    for column, title in enumerate(header[:MOST_COLUMNS]):
        sheet.set_column(column, column, min(max(len(str(title or "")) + 3, 12 if column else 24), 50))
    _write_row(sheet, 0, header, bold)
    return sheet


def _write_row(sheet: Any, number: int, row: _Row, style: Any) -> None:
    if len(row) > MOST_COLUMNS:
        raise StemwiseError("unsupported", f"a sheet holds {MOST_COLUMNS:,} columns, and this needs {len(row):,}")
    for column, cell in enumerate(row):
        if cell is None or cell == "":
            continue
        if isinstance(cell, str):
            sheet.write_string(number, column, cell, style)
        elif math.isfinite(cell):
            sheet.write_number(number, column, _Exact(cell), style)
        elif math.isinf(cell):
            sheet.write_string(number, column, str(cell), style)
