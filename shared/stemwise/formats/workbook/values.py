"""What a cell can hold, and how Excel turns one kind of value into another."""

import re
from typing import NamedTuple

from stemwise.formats.workbook.addresses import Address
from stemwise.formats.workbook.terms import Number, Term

_NUMERAL = re.compile(r" *+([-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]{1,2})?) *+(%?) *+")
LONGEST_TEXT = 2**16


class Error(NamedTuple):
    """One of Excel's error values, such as `#REF!`, with the cell that it first came from and what is known of why."""

    code: str
    cause: str = ""
    cell: Address | None = None


Constant = float | str | bool | Error | None
"""None is a blank cell."""
Scalar = Constant | Term


class Failure(Exception):
    """Ends a calculation with an error value, which a formula can go on to handle."""

    def __init__(self, error: Error | str, cause: str = "") -> None:
        self.error = Error(error, cause) if isinstance(error, str) else error


class Unreadable(Exception):
    """A formula that Excel could calculate but that cannot be read here. No formula can handle this."""

    def __init__(self, cause: str, cell: Address | None = None, code: str = "invalid_problem") -> None:
        self.cause, self.cell, self.code = cause, cell, code


def choice_on_variables(what: str) -> Unreadable:
    return Unreadable(
        f"{what} depends on the variable cells, so the formula could jump from one plan to the next; "
        "write it with MIN, MAX or ABS, or with a binary variable cell"
    )


def numeral(text: str) -> float | None:
    """The number that a text spells in the same way in every locale that writes a decimal point."""
    parts = _NUMERAL.fullmatch(text)
    return float(parts[1]) / (100 if parts[2] else 1) if parts else None


def number(value: Scalar) -> Number:
    if isinstance(value, float | Term):
        return value
    if isinstance(value, Error):
        raise Failure(value)
    if not isinstance(value, str):
        return float(value or 0)
    if (spelt := numeral(value)) is not None:
        return spelt
    if re.fullmatch(r"[-+(]?[$€£]?[ ]?[0-9][-0-9.,/: ]*+[$€£%)]?", value.strip()):
        raise Unreadable(
            f"it calculates with the text {value[:40]!r}, whose value depends on the locale; type a number"
        )
    raise Failure("#VALUE!", f"it calculates with the text {value[:40]!r}")


def fixed(value: Scalar, what: str) -> float | str | bool | None:
    """A value that steers a calculation, and so must be the same in every plan."""
    if isinstance(value, Term):
        raise choice_on_variables(what)
    if isinstance(value, Error):
        raise Failure(value)
    return value


def whole(value: Scalar, what: str) -> int:
    result = number(fixed(value, what))
    assert isinstance(result, float)
    return int(result + 1e-10 if result > 0 else result)


def truth(value: Scalar, what: str) -> bool:
    if not isinstance(value := fixed(value, what), str):
        return bool(value)
    if value.upper() not in ("TRUE", "FALSE"):
        raise Failure("#VALUE!")
    return value.upper() == "TRUE"


def text(value: Scalar) -> str:
    value = fixed(value, "a text")
    if isinstance(value, bool):
        return str(value).upper()
    return f"{value + 0.0:.15G}" if isinstance(value, float) else value or ""


def rank(value: float | str | bool) -> tuple[int, float | str]:
    """Excel's order: numbers to 15 digits, then text in any case, then truth values."""
    if isinstance(value, str):
        return 1, value.casefold()
    if isinstance(value, bool):
        return 2, float(value)
    return 0, value if value.is_integer() else float(f"{value:.15g}")
