"""CSV, with commas, semicolons, tabs or bars."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from stemwise.formats.grid.cells import Cell, Row, Sheet, trimmed
from stemwise.formats.source import Source, at_line, lines_of
from stemwise.limits import ROW_COST

_DECLARED = re.compile(r'"?sep=([^\w\n"])"?[,;\t ]*+\n', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"\n]*+"')
_SAMPLE = 2**20
_RUNS_AS_FORMULA = re.compile(r"['\s]*+[-=+@＝＋－＠].", re.DOTALL)
_NEEDS_QUOTES = re.compile(r'[,;|"\t\r\n]|^\ufeff')


def read(source: Source) -> Sheet:
    text = source.text()
    declared = _DECLARED.match(text)
    delimiter = declared[1] if declared else _delimiter(text[:_SAMPLE])
    if declared:
        text = text[declared.end() - 1 :]
    source.limits.check("cells", text.count(delimiter) + ROW_COST * text.count("\n"))
    # Spaces after a closing quote would be an error to the strict reader, which is needed to catch an open quote.
    text = re.sub(rf'" ++(?={re.escape(delimiter)}|\n|\Z)', '"', text) if '" ' in text else text
    lines = (line + "\n" for line in lines_of(text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ", strict=True)
    rows, number = [], 1
    try:
        for fields in reader:
            cells: dict[int, Cell] = {
                column: cell for column, field in enumerate(fields) if field and (cell := _unguarded(field))
            }
            if cells:
                rows.append(Row(number, cells))
            number = reader.line_num + 1
    except csv.Error as error:
        raise at_line(number, f"this is not valid CSV ({error}); check that each quote is closed") from None
    return Sheet(None, rows, source.decimal, delimiter)


def _delimiter(sample: str) -> str:
    """Commas also stand in names and numbers, so another delimiter wins if it is about as widespread."""
    sample = _QUOTED.sub("", sample)
    lines = [line for line in sample.split("\n") if line.strip()]
    spread = {mark: sum(mark in line for line in lines) for mark in ";\t|,"}
    count = {mark: sample.count(mark) for mark in spread}
    widespread = [mark for mark in spread if spread[mark] > 0.6 * max(spread.values())]
    return max(widespread, key=lambda mark: count[mark] * (1 if mark in ",|" else 4), default=",")


def _unguarded(field: str) -> str:
    text = trimmed(field)
    if text.startswith("'") and _RUNS_AS_FORMULA.match(text):
        return trimmed(text[1:])
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2:  # How exports keep `007` as text.
        return trimmed(text[2:-1])
    return text


def write_csv(rows: Iterable[Sequence[str | float | None]]) -> bytes:
    """Commas and UTF-8. Text that a spreadsheet would run as a formula gets a leading `'`, which reading removes.

    A file with more than ASCII gets a byte-order mark, without which Excel takes it for a code page.
    """
    buffer = io.StringIO()
    for row in rows:
        buffer.write(",".join(["" if cell is None else _field(cell) for cell in row]) + "\r\n")
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def _field(cell: str | float) -> str:
    if not isinstance(cell, str):
        text = str(cell).removesuffix(".0")
        return {"nan": "", "-inf": "'-inf", "-0": "0"}.get(text, text)
    text = "'" + cell if _RUNS_AS_FORMULA.match(cell) else cell
    # Semicolons and tabs are quoted too, which the csv module cannot be told: some locales split cells there.
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
