"""The names of indexed variables, such as `flow[Köln,3]`: there and back."""

import re
from collections.abc import Iterable

Label = int | str

_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,17}")
_PLAIN = re.compile(r"""[^\s,'"\[\]]([^,\[\]]*[^\s,\[\]])?""")
_QUOTED = r"""'(?:[^']|'')*+'|"[^"]*+\""""
_PART = rf"\s*+(?:(?:{_QUOTED})\s*+(?=[,\]])|[^,\[\]]*+)"
_INDEX = re.compile(rf"\[({_PART}(?:,{_PART})*+)\]")
_PARTS = re.compile(rf"[\[,]({_PART})")
_IN_PARENTHESES = re.compile(r"([^(]+?)(_?)\((.*)\)", re.DOTALL)


def label(value: object) -> str:
    """One part of an index. Text is quoted where it could be mistaken for a number, or for several parts."""
    text = str(value)
    if _PLAIN.fullmatch(text) and not (isinstance(value, str) and _WHOLE.fullmatch(text)):
        return text
    return "'" + text.replace("'", "''") + "'"


class Labels(dict[object, str]):
    """`label`, remembered: a large model has few labels and many names."""

    def __missing__(self, value: object) -> str:
        text = self[value] = label(value)
        return text

    def name(self, stem: str, index: Iterable[object]) -> str:
        return f"{stem}[{','.join(map(self.__getitem__, index))}]"


def split(name: str) -> tuple[str, tuple[Label, ...]]:
    """The stem and the index of `flow[a,1]`, `site[a].flow[1]`, `flow(a,1)`, or PuLP's `flow_('a',_1)`."""
    if name.endswith(")") and (found := _IN_PARENTHESES.fullmatch(name)):
        stem, index = split(f"{found[1]}[{found[3].replace(',_', ',') if found[2] else found[3]}]")
    else:
        stem = "".join(_INDEX.split(name)[::2])
        index = tuple(_read(part) for found in _INDEX.finditer(name) for part in _PARTS.findall(found[0]))
    return (stem, index) if stem and index else (name, ())


def _read(part: str) -> Label:
    part = part.strip()
    if re.fullmatch(_QUOTED, part):
        return part[1:-1].replace("''", "'") if part[0] == "'" else part[1:-1]
    return int(part) if _WHOLE.fullmatch(part) else part
