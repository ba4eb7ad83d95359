"""Text patterns, in which `*` is any text, `?` is any character, and `~` takes the next one as it is."""

import re
from collections.abc import Callable
from functools import lru_cache

from stemwise.formats.workbook.values import Failure

_LONGEST = 255  # As in Excel.


def has_wildcards(text: str) -> bool:
    return any(sign in text for sign in "*?~")


@lru_cache(maxsize=256)
def matcher(pattern: str) -> Callable[[str], object]:
    """Tells whether a whole text matches. Each piece is taken at its first place, so no search backtracks."""
    if len(pattern) > _LONGEST:
        raise Failure("#VALUE!")
    pieces = [""]
    for token in re.findall(r"~[*?~]|.", pattern, re.DOTALL):
        if token == "*":
            pieces.append("")
        else:
            pieces[-1] += "." if token == "?" else re.escape(token[-1])
    ending = f".*{pieces.pop()}" if len(pieces) > 1 else ""
    middle = "".join(f"(?>.*?{piece})" for piece in pieces[1:])
    return re.compile(pieces[0] + middle + ending, re.DOTALL | re.IGNORECASE).fullmatch
