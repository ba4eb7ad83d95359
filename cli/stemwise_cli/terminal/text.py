"""Numbers and users' names as text for a terminal."""

import math
import sys


def printable(text: str, keep: str = "") -> str:
    """Control characters are written out, so that a name cannot move the cursor or recolour the screen.

    So are those that the terminal cannot show: here and not on the way out, so that columns stay in line.
    """
    text = "".join(char if char.isprintable() or char in keep else ascii(char)[1:-1] for char in text)
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def number(value: float, signed: bool = False) -> str:
    """Six significant digits, and all the whole ones."""
    sign = "+" if signed else ""
    if value and not 1e-4 <= abs(value) < 1e15:
        return f"{value:{sign}.4g}"
    decimals = max(0, 5 - math.floor(math.log10(abs(value)))) if value else 0
    text = f"{value + 0.0:{sign},.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text
