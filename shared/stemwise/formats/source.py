"""A file being read: its bytes, what the user said about it, and the warnings so far."""

from dataclasses import dataclass, field

from stemwise.errors import StemwiseError
from stemwise.formats.encodings import decode
from stemwise.limits import Limits


@dataclass(frozen=True)
class Source:
    """`data` is already unpacked. `decimal` is `point`, `comma`, or None to tell from the file."""

    data: bytes
    limits: Limits
    encoding: str | None = None
    decimal: str | None = None
    warnings: list[str] = field(default_factory=list)

    def text(self) -> str:
        """The decoded file, with every line ending in a plain newline."""
        return decode(self.data, self.encoding, self.warnings)


def at_line(line: int, cause: str, code: str = "invalid_problem") -> StemwiseError:
    return StemwiseError(code, f"line {line}: {cause}", {"line": line})


def line_of(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1
