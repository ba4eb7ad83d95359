"""What a cell in a table of scenarios makes of the model's number: a new value, or a change of it."""

import math
import re
from functools import cache

from stemwise.errors import quote
from stemwise.formats.grid.cells import Row, Sheet
from stemwise.formats.grid.numbers import Numbers
from stemwise.formats.spelling import plain
from stemwise.formats.table.synonyms import NO_BOUND
from stemwise.formats.table.words import folded, is_blank
from stemwise.scenarios.targets import Target, Targets

_WORD = re.compile(r"(to |by |=)\s*(.+)", re.IGNORECASE | re.DOTALL)
_SIGN = re.compile(r"[$€£¥]? ?([-+−–])")


class Values:
    """Reads the cells of `rows` that are in `columns`."""

    def __init__(self, sheet: Sheet, rows: list[Row], columns: set[int], targets: Targets, warnings: list[str]) -> None:
        self._sheet, self._warnings = sheet, warnings
        self._number, self._never_negative = cache(targets.number), cache(targets.is_never_negative)
        self._numbers = Numbers(sheet, [_bare(row) for row in rows], columns)
        self._warned: set[str] = set()

    def at(self, row: Row, column: int, target: Target) -> float | None:
        """The new number, or None if the model's stays."""
        cell, text = row.cells[column], row.text(column)
        if isinstance(cell, str) and is_blank(text):
            self._warn(row, column, "blank", f"{quote(text)} leaves the model's number as it is; write 0 for zero")
            return None
        if text[0].isalpha() and folded(text) in NO_BOUND and target[2] in ("lower", "upper"):
            return math.inf if target[2] == "upper" else -math.inf
        word, rest = found.groups() if isinstance(cell, str) and (found := _WORD.fullmatch(text)) else ("", text)
        value = self._numbers.at(Row(row.number, {column: rest}) if word else row, column) or 0.0
        position = self._sheet.position(row.number, column)
        if isinstance(cell, float) and position in self._sheet.percents:
            text = rest = f"{value * 100:{'+' if position in self._sheet.signed else ''}.12g}%"
        percent, sign = "%" in plain(rest), signed[1] if (signed := _SIGN.match(plain(rest))) else ""
        if word.lower() in ("to ", "=") or math.isinf(value) or not (word or percent or sign):
            return value
        base = self._number(target)
        try:
            if word or (percent and sign):
                return self._changed(row, column, base, value, percent)
            doubt = _percent_doubt(base, value) if percent else self._sign_doubt(target, base, value)
        except ValueError as error:
            raise self._sheet.fault(row, column, f"{quote(text)} {error}") from None
        if doubt:
            self._warn(row, column, "value", f"{quote(text)} was read as the new value {_text(value)}; {doubt}")
        return value

    def _changed(self, row: Row, column: int, base: float, change: float, percent: bool) -> float:
        if not math.isfinite(base) or (percent and base == 0 and change):
            has = "is 0" if base == 0 else "has no single number" if math.isnan(base) else "has no limit"
            raise ValueError(f"is a change, but the model {has} there; write the new value, as `to {_text(change)}`")
        changed = float(_text(base * (1 + change) if percent else base + change))
        if percent and 0 < abs(base) < 1:
            cause = f"a percentage with a sign changes the model's {_text(base)} by that share, to {_text(changed)}"
            self._warn(row, column, "share", f"{cause}; to add percentage points, write `by {_text(change)}`")
        return changed

    def _sign_doubt(self, target: Target, base: float, value: float) -> str | None:
        """Nobody needs a plus to write a value. A minus is a doubt only if the value itself makes no sense."""
        if not math.isfinite(base) or base == 0 or (value < 0 and (base < 0 or base + value < 0)):
            return None
        change = f"`by {value:+.15g}` for {_text(base + value)}"
        if value >= 0 or self._never_negative(target):
            raise ValueError(
                f"has two readings: the new value {_text(value)}, or a change of the model's {_text(base)}. "
                f"Write `to {_text(value)}` for the first, or {change}"
            )
        return f"to change the model's {_text(base)}, write {change}"

    def _warn(self, row: Row, column: int, kind: str, warning: str) -> None:
        if kind not in self._warned:
            self._warned.add(kind)
            self._warnings.append(f"{self._sheet.place(row, column)}: {warning}")


def _percent_doubt(base: float, share: float) -> str | None:
    """A percentage without a sign is a new value where the model's number is a share itself."""
    if not math.isfinite(base) or base in (0, 1) or share == 0:
        return None
    of = f"`by {(share - 1) * 100:+.12g}%` for {_text(base * share)}"
    if 0 < base < 1:
        return f"for that share of the model's {_text(base)}, write {of}"
    raise ValueError(
        f"has two readings: the new value {_text(share)}, or that share of the model's {_text(base)}. "
        f"Write `to {_text(share)}` for the first, or {of}. A rise is `by {share * 100:+.12g}%`"
    )


def _text(value: float) -> str:
    return f"{value:.15g}"


def _bare(row: Row) -> Row:
    """Without the words before its numbers, so that those too show the decimal mark."""
    found = {at: match[2] for at, cell in row.cells.items() if isinstance(cell, str) and (match := _WORD.match(cell))}
    return row._replace(cells={**row.cells, **found}) if found else row
