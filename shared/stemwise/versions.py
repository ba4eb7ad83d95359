"""The format version that every stored record carries."""

from typing import Annotated

from pydantic import AfterValidator

from stemwise.errors import StemwiseError

FORMAT_VERSION = 1


def check_version(version: int, newest: int = FORMAT_VERSION) -> None:
    if version > newest:
        raise StemwiseError(
            "unsupported", f"this record has format version {version}, which a newer Stemwise wrote; upgrade to read it"
        )


def _readable(version: int) -> int:
    check_version(version)
    return version


FormatVersion = Annotated[int, AfterValidator(_readable)]
"""A record with this field cannot be read without the check."""
