"""Where a command writes its file."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

from stemwise.errors import StemwiseError, quote

F = TypeVar("F", bound=str)


def output_format(
    output: Path | None,
    named: str | None,
    formats: Sequence[F],
    *,
    model: Path | None = None,
    scenarios: Path | None = None,
) -> F:
    """The format that was named, or that the file's name tells; for standard output, the first.

    Also checks that the file can be written, so that no work is done for nothing, and that it is no input.
    """
    wanted = (named or (output.suffix[1:] if output else formats[0])).lower()
    if output and (output.is_dir() or not output.resolve().parent.is_dir()):
        raise StemwiseError("invalid_request", f"{output}: {'it is a folder' if output.is_dir() else 'no such folder'}")
    for what, source in (("the model", model), ("the file of scenarios", scenarios)):
        if output and source and output.resolve() == source.resolve():
            raise StemwiseError("invalid_request", f"{output} is {what} itself; name another file for the results")
    for format in formats:
        if format == wanted:
            return format
    raise StemwiseError("unsupported", f"the output cannot be {quote(wanted)}; choose from {', '.join(formats)}")


def write_output(output: Path | None, content: bytes) -> None:
    if output:
        output.write_bytes(content)
    else:
        sys.stdout.buffer.write(content)
