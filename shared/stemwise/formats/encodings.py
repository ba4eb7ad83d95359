"""Turn bytes into text, however an editor or a spreadsheet saved them."""

import codecs
import re
import string
from itertools import islice

from stemwise.errors import StemwiseError, invalid_problem, quote

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"^\\ ?ENCODING=([-\w]{1,30})", re.MULTILINE | re.IGNORECASE)
_NOT_FOR_FILES = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "utf-7", "undefined")
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1258), 874, 932, 936, 949, 950)]
_FOREIGN = re.compile(rb"[\x80-\xff][\x40-\xff]{0,2000}")
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[^\W\d][¹³¥£¿¡¼½¾¶±¦¨¯¸ˆ˜ƒ†‡‰][^\W\d²³]|[a-z][À-ÖØ-Þ]")


def decode(data: bytes, encoding: str | None, warnings: list[str]) -> str:
    """Decode by the byte-order mark, else by `encoding`, else as UTF-8, else by a code page, with a warning."""
    named = _known(encoding) if encoding else None
    chosen = _marked(data) or named or _wide(data)
    text = _strictly(data, chosen) if chosen else _unmarked(data, warnings)
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if (zero := text.find("\0")) >= 0:
        line = text.count("\n", 0, zero) + 1
        raise invalid_problem(f"line {line}: there is a zero byte, so this is not a text file, or it is damaged")
    return text


def glimpse(data: bytes, size: int) -> str:
    """The start of a file, decoded well enough to tell its format."""
    return data[:size].decode(_marked(data) or _wide(data) or "utf-8", "replace").lstrip("\ufeff").replace("\r", "\n")


def _known(encoding: str) -> str:
    try:
        name = codecs.lookup(encoding).name
        if name not in _NOT_FOR_FILES:
            "a".encode(name)  # Fails for codecs such as base64, which are not text encodings.
            return name
    except (LookupError, ValueError):
        pass
    raise StemwiseError("unsupported", f"there is no encoding {quote(encoding)}; try utf-8, utf-16 or windows-1252")


def _marked(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS if data.startswith(mark)), None)


def _wide(data: bytes) -> str | None:
    """UTF-16 without its mark: most of a model file is ASCII, so most of every other byte is zero."""
    even, odd = data[0:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def _strictly(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise invalid_problem(
            f"line {line}: byte {data[error.start]:#04x} is not valid {encoding}; "
            "save the file as UTF-8, or give its encoding as the `encoding` option"
        ) from None


def _unmarked(data: bytes, warnings: list[str]) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        first = error.start
    if declared := _DECLARED.search(data[:2000]):
        return _strictly(data, _known(declared[1].decode()))
    words = [_whole_word(data, part) for part in islice(_FOREIGN.finditer(data, max(first - 20, 0)), 2000)]
    sound = sum(word.decode(errors="ignore").encode() == word for word in words)
    damaged_utf8 = 2 * sound >= len(words) or len(data[:first].decode()) < first - 4
    page = None if damaged_utf8 else _code_page(list(dict.fromkeys(words)))
    text = _strictly(data, page or "utf-8")
    line = data.count(b"\n", 0, first) + 1
    warnings.append(
        f"line {line}: the file is not UTF-8, so it was read as {page}, which gives "
        f"{quote(words[0].decode(page or 'utf-8', 'replace'))}; if that is wrong, give the `encoding` option"
    )
    return text


def _whole_word(data: bytes, part: re.Match[bytes]) -> bytes:
    before = data[max(part.start() - 20, 0) : part.start()]
    return before[len(before.rstrip(string.ascii_letters.encode())) :] + part[0]


def _code_page(words: list[bytes]) -> str | None:
    """Western European where that reads like words, because statistics on a few names mostly mistake it."""
    sample = b" ".join(words)
    western = sample.decode("cp1252", "replace")
    accented = sum(not character.isascii() and character.isalpha() for character in western)
    if "\ufffd" not in western and not _NOT_WESTERN.search(western) and accented <= 0.5 * len(western) + 1:
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES, preemptive_behaviour=False).best()
    high = [byte for byte in sample if byte >= 0x80]
    lower_case_cyrillic = min(high) >= 0xC0 and sum(byte >= 0xE0 for byte in high) >= 0.7 * len(high)
    if lower_case_cyrillic and not (best and best.encoding.startswith("cp125")):
        return "cp1251"  # A word or two of it would pass for rare Chinese characters.
    return best.encoding if best else None
