"""YAML, built from libyaml's events with the plain values of YAML 1.2: `1e3` is a number and `no` is text."""

import re
from dataclasses import dataclass, field
from typing import Any

import yaml

from stemwise.errors import StemwiseError, invalid_problem, quote
from stemwise.formats.source import Source, at_line, line_of
from stemwise.limits import Limits

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
_NUMBER = re.compile(r"[-+]?(?:(?P<whole>[0-9]{1,18})|(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?)")
_WORDS: dict[str, Any] = {
    **dict.fromkeys(("", "~", "null")),
    "true": True,
    "false": False,
    **{word: float(word.replace(".", "")) for word in (".inf", "+.inf", "-.inf", ".nan")},
}
_TEXT_FIELDS = ("name", "unit", "expression")
_STANDARD = "tag:yaml.org,2002:"
_TAGS = {None, "!", *(_STANDARD + kind for kind in ("str", "int", "float", "bool", "null", "map", "seq"))}
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]")
_CHARACTERS_IN_A_VALUE = 10  # An aliased formula counts by its length.


def load(source: Source) -> Any:
    """Plain data. Keys are always text, and so is a name, a unit or a formula that looks like a number."""
    text = source.text()
    if stray := _UNPRINTABLE.search(text):
        raise at_line(line_of(text, stray.start()), f"the character {quote(stray[0])} cannot stand in YAML")
    composer = _Composer(source.limits)
    try:
        for event in yaml.parse(text, _LOADER):
            composer.take(event)
    except yaml.MarkedYAMLError as error:
        if "nesting depth" in str(error.problem):  # libyaml looks ahead, and may reach its own limit first.
            source.limits.check("nesting_levels", len(text))
        mark, start = error.problem_mark, error.context_mark
        place = f"line {mark.line + 1}, column {mark.column + 1}: " if mark else ""
        context = f" ({error.context} from line {start.line + 1})" if start else ""
        if mark and text.split("\n", mark.line + 1)[: mark.line + 1][-1].lstrip(" ").startswith("\t"):
            context = "; indent with spaces, not tabs"
        raise invalid_problem(f"{place}this is not valid YAML: {error.problem}{context}") from None
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        raise invalid_problem(f"this is not valid YAML: {quote(str(error))}") from None
    return composer.documents[0] if composer.documents else None


def dump(document: dict[str, Any]) -> bytes:
    dumper: Any = type("Dumper", (_DUMPER,), {})
    dumper.add_representer(str, _represent_text)
    options: dict[str, Any] = {"sort_keys": False, "allow_unicode": True, "default_flow_style": None, "width": 100}
    return str(yaml.dump(document, Dumper=dumper, **options)).encode()


def _represent_text(dumper: Any, text: str) -> Any:
    """The dumper quotes what YAML 1.1 would take for another kind of value; this adds what 1.2 would."""
    quoted = not text.isprintable() or not isinstance(_plain(text), str)
    return dumper.represent_scalar(_STANDARD + "str", text, style='"' if quoted else None)


def _plain(text: str) -> Any:
    if number := _NUMBER.fullmatch(text):
        return int(text) if number["whole"] else float(text)
    return _WORDS.get(text.lower(), text)


@dataclass(slots=True)
class _Open:
    """A list or a map whose end has not come yet."""

    items: Any
    anchor: str | None
    values_before: int
    height: int = 1
    key: str | None = None
    merged: dict[str, Any] = field(default_factory=dict)


class _Composer:
    def __init__(self, limits: Limits) -> None:
        self.documents: list[Any] = []
        self._limits = limits
        self._open: list[_Open] = []
        self._anchors: dict[str, tuple[Any, int, int]] = {}  # The value, its size and its height.
        self._values = self._aliased = self._line = 0

    def take(self, event: Any) -> None:
        self._line = event.start_mark.line + 1
        if getattr(event, "tag", None) not in _TAGS:
            raise self._fault(f"the tag {quote(event.tag)} is not supported; write plain values")
        kind = type(event)
        if kind is yaml.ScalarEvent:
            value, size = self._scalar(event), 1 + len(event.value) // _CHARACTERS_IN_A_VALUE
            self._values += size
            self._place(value, event.anchor, size, 0)
        elif kind is yaml.MappingStartEvent or kind is yaml.SequenceStartEvent:
            self._open.append(_Open({} if kind is yaml.MappingStartEvent else [], event.anchor, self._values))
            self._values += 4
            self._limits.check("nesting_levels", len(self._open))
        elif kind is yaml.MappingEndEvent or kind is yaml.SequenceEndEvent:
            done = self._open.pop()
            items = done.merged | done.items if done.merged else done.items
            self._place(items, done.anchor, self._values - done.values_before, done.height)
        elif kind is yaml.AliasEvent:
            self._alias(event.anchor)
        if self._values > self._limits.max_cells:
            self._limits.check("cells", self._values)

    def _fault(self, cause: str) -> StemwiseError:
        return at_line(self._line, cause)

    def _scalar(self, event: Any) -> Any:
        if event.tag in ("!", _STANDARD + "str") or (event.style and not event.tag):
            return event.value
        if not self._open or type(self._open[-1].items) is list:
            return _plain(event.value)
        key, parent = self._open[-1].key, self._open[-2] if len(self._open) > 1 else None
        if key is None:
            return event.value
        record = parent is None or type(parent.items) is list
        definition = len(self._open) == 2 and self._open[0].key == "definitions"
        if parent and record and key.lower() == "name" and event.value.isalpha():
            return event.value  # Even `null`, which is German for zero.
        value = _plain(event.value)
        return event.value if value is not None and (definition or (record and key.lower() in _TEXT_FIELDS)) else value

    def _alias(self, anchor: str) -> None:
        if anchor not in self._anchors:
            raise self._fault(f"the alias {quote(anchor)} has no anchor that ends before it")
        value, size, height = self._anchors[anchor]
        self._values += size
        self._aliased += size
        self._limits.check("aliased_values", self._aliased)
        self._limits.check("nesting_levels", len(self._open) + height)
        self._place(value, None, size, height)

    def _place(self, value: Any, anchor: str | None, size: int, height: int) -> None:
        if anchor:
            self._anchors[anchor] = value, size, height
        if not self._open:
            if value is not None and self.documents:
                raise self._fault("a second document ends here, but a file holds only one; remove the `---` between")
            self.documents += [] if value is None else [value]
            return
        top = self._open[-1]
        top.height = max(top.height, height + 1)
        if type(top.items) is list:
            top.items.append(value)
        elif top.key is None:
            if not isinstance(value, str):
                raise self._fault(f"a key must be text, not {quote(value)}")
            if value in top.items:
                raise self._fault(f"the key {quote(value)} is a duplicate")
            top.key = value
        else:
            if top.key == "<<" and isinstance(value, dict | list):
                self._merge(top, value if isinstance(value, list) else [value])
            else:
                top.items[top.key] = value
            top.key = None

    def _merge(self, top: _Open, maps: list[Any]) -> None:
        if top.merged or not all(isinstance(item, dict) for item in maps):
            raise self._fault("`<<` stands once in a map, and takes a map or a list of maps")
        for item in reversed(maps):
            top.merged.update(item)
