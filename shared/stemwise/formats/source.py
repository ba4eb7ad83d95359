"""A file being read: its bytes, what the user said about it, and the warnings so far."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain

from stemwise.errors import StemwiseError, invalid_problem, quote
from stemwise.formats.encodings import decode
from stemwise.formats.packing import unpacked
from stemwise.limits import Limits

_PIECE = 2**18
_MOST_LISTED = 3


@dataclass(frozen=True)
class Source:
    """`data` is already unpacked. `decimal` is `point`, `comma`, or None to tell from the file.

    `sheet` is the one sheet of a workbook to read.
    """

    data: bytes
    limits: Limits
    encoding: str | None = None
    decimal: str | None = None
    warnings: list[str] = field(default_factory=list)
    sheet: str | None = None

    def text(self) -> str:
        """The decoded file, with every line ending in a plain newline."""
        return decode(self.data, self.encoding, self.warnings)


def open_source(
    data: bytes, *, encoding: str | None = None, decimal: str | None = None, limits: Limits | None = None
) -> Source:
    """Check a file's size and the options, and unpack it if it is gzipped."""
    if decimal and decimal.lower() not in ("point", "comma"):
        raise StemwiseError("unsupported", f"the `decimal` option is point or comma, not {quote(decimal)}")
    limits = limits or Limits()
    data = unpacked(data, limits)
    if re.fullmatch(rb"(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*+", data):
        raise invalid_problem("the file is empty")
    return Source(data, limits, encoding, decimal.lower() if decimal else None)


def at_line(line: int, cause: str, code: str = "invalid_problem") -> StemwiseError:
    return StemwiseError(code, f"line {line}: {cause}", {"line": line})


def line_of(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def lines_of(text: str, *, short: bool = False) -> Iterator[str]:
    """The lines without their ends. They are split a piece at a time, so that they are never all in memory.

    A format whose lines are `short` is spared splitting an endless one into words.
    """

    def pieces() -> Iterator[list[str]]:
        start = 0
        while start <= len(text):
            end = found if (found := text.find("\n", start + _PIECE)) >= 0 else len(text)
            if short and end - start > 4 * _PIECE:
                raise at_line(line_of(text, end), "the line is far too long for this format")
            yield text[start:end].split("\n")
            start = end + 1

    return chain.from_iterable(pieces())


def listed(names: Sequence[str]) -> str:
    """The first few names for a message, and how many more there are."""
    more = f" and {len(names) - _MOST_LISTED:,} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(map(quote, names[:_MOST_LISTED])) + more
