"""Tell a file's format from what the user said, from its name, or from its first lines."""

import re
import unicodedata
from collections.abc import Sequence

from stemwise.errors import StemwiseError, unknown
from stemwise.formats.encodings import glimpse

FORMATS = ("json", "yaml", "lp", "mps", "mop", "vlp", "csv", "xlsx")

_OTHER_NAMES = {"yml": "yaml", "tsv": "csv", "xlsm": "xlsx"}
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SIGNS = {
    "json": r'\A\s*+(?:\{\s*+["}]|\[\s*+(?:\{\s*+"|["\[\]\d-]))',
    "vlp": r"^[ \t]*+p[ \t]++vlp\b",
    "mps": r"^[ \t]*+ROWS[ \t]*+\n(?:[ \t]*+(?:\*.*+)?\n)*+[ \t]*+[NLGE][ \t]",
    "yaml": r"""^[ \t{]*+["']?(?:objectives|variables|constraints)["']?[ \t]*+:\s*+[-\[#&]""",
    "lp": r"\A(?:\s++|\\\*[^\\]*\*\\|\\.*+)*+(?:min|max)(?:imi[sz]e|imum)?(?![^\s:])",
    "csv": r"""(?:^|[,;\t|])[ "]*+(?:min|max)(?:imi[sz]e|imum)?[ "]*+(?:$|[,;\t|])""",
}


def format_of(filename: str) -> str | None:
    """The format that a file's extension stands for, behind any `.gz`."""
    _, dot, extension = filename.strip().lower().removesuffix(".gz").rpartition(".")
    extension = _OTHER_NAMES.get(extension, extension)
    return extension if dot and extension in FORMATS else None


def named_format(name: str, among: Sequence[str] = FORMATS) -> str:
    """The format of this name, in any letter case."""
    plain = name.strip().lower().lstrip(".").removesuffix(".gz")
    if (plain := _OTHER_NAMES.get(plain, plain)) not in among:
        raise StemwiseError("unsupported", f"{unknown('format', name, ())}; choose from {', '.join(among)}")
    return plain


def is_workbook(data: bytes) -> bool:
    return data.startswith(_WORKBOOKS)


def choose_format(data: bytes, format: str | None, filename: str | None, among: Sequence[str] = FORMATS) -> str:
    if format:
        return named_format(format, among)
    if (by_name := format_of(filename or "")) in among:
        return str(by_name)
    if is_workbook(data) and "xlsx" in among:
        return "xlsx"
    start = unicodedata.normalize("NFKC", glimpse(data, 2**18))
    for candidate, sign in _SIGNS.items():
        if candidate in among and re.search(sign, start, re.IGNORECASE | re.MULTILINE):
            return candidate
    if "lp" not in among or re.search(r"\A\s*+[{\[]|^(?:name|objectives):", start, re.MULTILINE):
        return "yaml"
    raise StemwiseError(
        "unsupported", f"the format cannot be told from the file's name or content; give one of {', '.join(among)}"
    )
