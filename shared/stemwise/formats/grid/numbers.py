"""Numbers as spreadsheets show them: `1.234,5`, `1 234.5`, `$1,200`, `(5)`, `15%`."""

import re
from collections.abc import Collection, Sequence
from functools import cached_property

from stemwise.errors import quote
from stemwise.formats.grid.cells import NoNumber, Row, Sheet

_LONGEST = 400
_PLAIN = str.maketrans("−–－＋．，％\u00a0\u202f\u2009’∞", "---+.,%   '∞", "\u200e\u200f")
_CURRENCY = r"(?:[$€£¥￥₹₩₽₺] ?)"
_DRESSED = re.compile(
    rf"(?P<before>[-+]?) ?{_CURRENCY}?(?P<open>\(?){_CURRENCY}?(?P<inner>[-+]?)"
    r"(?P<digits>[\d.,](?:[\d.,' ]*[\d.,])?)(?:[eE](?P<exponent>[-+]?\d{1,5}))? ?"
    rf"(?P<percent>%?){_CURRENCY}?(?P<close>\)?)(?P<after>-?)"
)
_SIMPLE = re.compile(r"-?\d++(\.(?!\d{3}\Z)\d++)?")  # Most cells, which need none of the work below.
_INFINITY = re.compile(r"([-+]?) ?(?:inf|infinity|∞)", re.IGNORECASE)


def _style(mark: str, other: str) -> re.Pattern[str]:
    # Groups of three, or the Indian twos before the last three.
    grouped = rf"(?!0)\d{{1,3}}(?P<gap>[{other}' ])(?:(?:\d{{3}}(?P=gap))*|(?:\d\d(?P=gap))+)\d{{3}}"
    return re.compile(rf"(?=.*\d)(?P<whole>\d*|{grouped})(?:[{mark}](?P<fraction>\d*))?")


_STYLES = {"point": _style(".", ","), "comma": _style(",", ".")}


def readings(text: str) -> dict[str, float]:
    """The text's value with a decimal `point` and with a decimal `comma`, for each that makes sense of it."""
    if len(text) > _LONGEST:
        return {}
    if simple := _SIMPLE.fullmatch(text):
        return {"point": float(text)} if simple[1] else dict.fromkeys(_STYLES, float(text))
    text = text.translate(_PLAIN)
    if infinity := _INFINITY.fullmatch(text):
        return dict.fromkeys(_STYLES, float(infinity[1] + "inf"))
    parts = _DRESSED.fullmatch(text)
    if not parts or bool(parts["open"]) != bool(parts["close"]):
        return {}
    signs = parts["before"] + parts["open"] + parts["inner"] + parts["after"]
    if len(signs) > 1:
        return {}
    sign = "-" if signs in ("-", "(") else ""
    exponent = int(parts["exponent"] or 0) - 2 * len(parts["percent"])
    values = {}
    for mark, style in _STYLES.items():
        if number := style.fullmatch(parts["digits"]):
            whole = number["whole"].replace(number["gap"] or " ", "")
            values[mark] = float(f"{sign}{whole}.{number['fraction'] or 0}e{exponent}")
    return values


class Numbers:
    """Reads the cells of `rows` and `columns` (all, if None), which are meant to hold numbers.

    `1,234` and `1.234` can be read in two ways. The sheet's `decimal` settles which, or else the other cells do.
    """

    def __init__(self, sheet: Sheet, rows: Sequence[Row], columns: Collection[int] | None = None) -> None:
        self._sheet = sheet
        self._rows = rows
        self._columns = columns
        self._known: dict[str, float] = {}

    def at(self, row: Row, column: int | None) -> float | None:
        """The cell's number, which may be infinite, or None for an empty cell. Anything else is an error."""
        cell = None if column is None else row.cells.get(column)
        if cell is None or isinstance(cell, float):
            return cell
        if isinstance(cell, NoNumber):
            raise self._sheet.fault(row, column, f"{quote(cell.text)} is {cell.kind}, but a number is needed")
        if cell not in self._known:
            try:
                self._known[cell] = self._value(cell)
            except ValueError as error:
                raise self._sheet.fault(row, column, f"{quote(cell)} {error}") from None
        return self._known[cell]

    def _value(self, text: str) -> float:
        values = readings(text)
        if not values:
            raise ValueError("is not a number")
        if given := self._sheet.decimal:
            if given not in values:
                raise ValueError(f"is not a number with a decimal {given}, as the `decimal` option says")
            return values[given]
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        if len(self._marks) == 1:
            return values[next(iter(self._marks))]
        if not self._marks and "." in text and self._sheet.delimiter == ",":
            return values["point"]
        raise ValueError(
            f"may be {values['point']:.15g} or {values['comma']:.15g}, and the other cells do not settle it; "
            "give the `decimal` option as point or comma"
        )

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks of the cells that can be read in only one way."""
        texts = {
            cell
            for row in self._rows
            for column, cell in row.cells.items()
            if isinstance(cell, str) and ("." in cell or "," in cell)
            if self._columns is None or column in self._columns
        }
        return {mark for values in map(readings, texts) if len(values) == 1 for mark in values}
