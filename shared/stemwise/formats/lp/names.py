"""Decide whether `plant-1` is one name or a subtraction.

Gurobi puts spaces round every operator, and so lets a name hold one or start with a digit. Other programs need no
spaces, and allow no such name. A file is read in one way throughout.
"""

import re
from collections.abc import Callable

from stemwise.errors import quote
from stemwise.formats.lp import syntax

_HEADER = re.compile(r"^\\ LP format - for model browsing", re.MULTILINE)
_INNER_HYPHEN = re.compile(r"-(?<=[^\s:<>=+\-]-)(?<![\s+\-]\d[eE]-)(?=[^\s])")
_NOT_NAMES = re.compile(rf"{syntax.ATTRIBUTE.pattern}|multi-objectives?|semi-\w++", re.IGNORECASE)
_NAME = re.compile(syntax.NAME)
_HYPHENATED = re.compile(rf"(?<![^\s:<>=+*]){syntax.HYPHENATED}(?![^\s<>=+])")
_ANY_WORD = re.compile(syntax.SPACED_WORD)
_CRAMPED = re.compile(r"[^\s<>=+\-][<>=]|[<>=][^\s<>=]|(?<![\d.][eE])(?<=[^\s:])\+|\s\d++(?![eE][-+\d])[^\W\d]")
_ASIDE = re.compile(rf"\[[^][\n]*+\]|(?<!\S)[^\s:]++:|{syntax.ATTRIBUTE.pattern.removeprefix(syntax.SPACE.pattern)}")


def choose_patterns(original: str, text: str, warn: Callable[[int, str], None]) -> syntax.Patterns:
    """The patterns for this file. `text` has no comments, and `warn` takes a position in it and a doubt."""
    by_gurobi = bool(_HEADER.search(original, 0, 2000))
    if not by_gurobi and not _INNER_HYPHEN.search(text):
        return syntax.PLAIN
    pattern = _ANY_WORD if by_gurobi else _HYPHENATED
    words: dict[str, int] = {}
    for found in pattern.finditer(text):
        words.setdefault(found[0], found.start())
    words = {word: at for word, at in words.items() if not _NAME.fullmatch(word) and not _NOT_NAMES.fullmatch(word)}
    if not words:
        return syntax.PLAIN
    rest = _ASIDE.sub(_only_brackets, pattern.sub(lambda found: " " if found[0] in words else found[0], text))
    known = set(_NAME.findall(rest))
    parts = {word: [part in known for part in _NAME.findall(word)] for word in words}
    declared = _declared(text, pattern, words)
    if by_gurobi:
        if doubtful := [word for word in words if word not in declared and all(parts[word])]:
            warn(words[doubtful[0]], _read_as_a_name(doubtful[0]))
        return syntax.GUROBI
    cramped = bool(_CRAMPED.search(re.sub(r"\[[^][\n]*+\]", "", rest)))
    if declared or (not cramped and not all(map(any, parts.values()))):
        if doubtful := [word for word in words if word not in declared]:
            warn(words[doubtful[0]], _read_as_a_name(doubtful[0]))
        return syntax.WITH_HYPHENS
    if doubtful := [word for word in words if not (cramped and all(parts[word]))]:
        warn(
            words[doubtful[0]],
            f"{quote(doubtful[0])} was read as a subtraction, though Gurobi takes it for one name; "
            "put spaces round the sign, or if it is a name, list it under Bounds",
        )
    return syntax.PLAIN


def _only_brackets(aside: re.Match[str]) -> str:
    """Labels and attributes say nothing of how variables are spelt. Brackets are part of a name."""
    return aside[0] if aside[0].startswith("[") else " "


def _declared(text: str, pattern: re.Pattern[str], words: dict[str, int]) -> set[str]:
    """The words of the rows that stand again under Bounds, Generals or Binaries, where only a name can."""
    lists = (
        each.start() for each in syntax.SECTION.finditer(text) if each.lastgroup in ("bounds", "general", "binary")
    )
    start = next(lists, len(text))
    return {word for found in pattern.finditer(text, start) if words.get(word := found[0], start) < start}


def _read_as_a_name(word: str) -> str:
    return f"{quote(word)} and its like were read as names, as Gurobi reads them; an operator needs spaces round it"
