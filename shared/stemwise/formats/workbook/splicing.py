"""Change some cells in a sheet's XML, and leave every other byte as it is."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from xml.sax.saxutils import escape

from stemwise.formats.workbook.addresses import Position, cell_name, position_of
from stemwise.formats.workbook.package import Attributes, xml_parser
from stemwise.formats.workbook.values import Constant, Error

TAG = re.compile(rb"""<(?P<name>[^\s/>]++)(?:[^>"'/]++|"[^"]*+"|'[^']*+')*+(?P<empty>/?)>""")
_ATTRIBUTE = re.compile(rb"""\s++([^\s=]++)\s*+=\s*+(?:"[^"]*+"|'[^']*+')""")
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")


@dataclass(frozen=True, slots=True)
class Change:
    """A cell's new value, or None for no saved result. `formula` replaces its formula, and an empty one removes it."""

    value: Constant
    formula: str | None = None


def with_attributes(tag: bytes, **attributes: str | None) -> bytes:
    """A start tag with these attributes set, or taken away where they are None. It is no longer an empty element."""
    kept = _ATTRIBUTE.sub(lambda found: b"" if found[1].decode() in attributes else found[0], tag)
    added = "".join(f' {name}="{value}"' for name, value in attributes.items() if value is not None)
    return kept[:-1].removesuffix(b"/") + added.encode() + b">"


def spliced(xml: bytes, part: str, changes: Mapping[Position, Change]) -> bytes:
    """`xml` is in UTF-8. Cells and rows that it lacks are put in their places."""
    return _Splicer(xml, part, changes).run()


class _Splicer:
    def __init__(self, xml: bytes, part: str, changes: Mapping[Position, Change]) -> None:
        self._xml, self._changes, self._parser = xml, changes, xml_parser(part)
        self._waiting = sorted(changes, reverse=True)
        self._pieces: list[bytes] = []
        self._copied = 0
        self._open: list[tuple[str, int]] = []
        self._row, self._column = 0, -1
        self._prefix = self._formula = b""
        self._row_style: str | None = None
        self._column_styles: list[tuple[range, str]] = []

    def run(self) -> bytes:
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._start, self._end
        self._parser.Parse(self._xml, True)
        if self._waiting:
            raise ValueError("a sheet with variable cells has no place for cells")
        return b"".join([*self._pieces, self._xml[self._copied :]])

    def _start(self, name: str, attributes: Attributes) -> None:
        prefix, colon, tag = name.rpartition(":")
        at, parent = self._parser.CurrentByteIndex, self._open[-1][0] if self._open else ""
        self._open.append((tag, at))
        if tag == "c" and parent == "row":
            address, self._formula = attributes.get("r"), b""
            self._row, self._column = position_of(address) if address else (self._row, self._column + 1)
            self._replace(at, at, self._cells_before((self._row, self._column)))
        elif tag == "row" and parent == "sheetData":
            self._row, self._column = int(attributes.get("r", self._row + 1)), -1
            self._replace(at, at, self._rows_before(self._row))
            self._row_style = attributes.get("s") if attributes.get("customFormat") in ("1", "true") else None
        elif tag == "sheetData":
            self._prefix = (prefix + colon).encode()
        elif tag == "col" and "style" in attributes:
            self._column_styles.append((range(int(attributes["min"]) - 1, int(attributes["max"])), attributes["style"]))

    def _end(self, name: str) -> None:
        tag, start = self._open.pop()
        parent, position = self._open[-1][0] if self._open else "", (self._row, self._column)
        if tag == "f" and position in self._changes:
            self._formula = self._xml[start : self._extent(start)[1]]
        elif tag == "c" and parent == "row" and position in self._changes:
            if not self._waiting or self._waiting.pop() != position:
                raise ValueError(f"cell {cell_name(*position)} is out of order")
            opening, end = self._extent(start)
            self._replace(start, end, self._cell(opening[0], self._changes[position], self._formula))
        elif tag == "row" and parent == "sheetData":
            self._append(start, self._cells_before((self._row + 1, 0)))
        elif tag == "sheetData":
            self._append(start, self._rows_before(float("inf")))

    def _extent(self, start: int) -> tuple[re.Match[bytes], int]:
        """The start tag of the element that ends now, and its end."""
        if not (opening := TAG.match(self._xml, start)):
            raise ValueError("a sheet is not in UTF-8")
        return opening, opening.end() if opening["empty"] else self._xml.index(b">", self._parser.CurrentByteIndex) + 1

    def _append(self, start: int, children: bytes) -> None:
        if not children:
            return
        opening, end = self._extent(start)
        if opening["empty"]:
            self._replace(start, end, with_attributes(opening[0]) + children + b"</%s>" % opening["name"])
        else:
            self._replace(self._parser.CurrentByteIndex, self._parser.CurrentByteIndex, children)

    def _replace(self, start: int, end: int, text: bytes) -> None:
        if text:
            self._pieces += [self._xml[self._copied : start], text]
            self._copied = end

    def _rows_before(self, limit: float) -> bytes:
        rows, self._row_style = [], None
        while self._waiting and (row := self._waiting[-1][0]) < limit:
            rows.append(
                b'<%srow r="%d">%s</%srow>' % (self._prefix, row, self._cells_before((row + 1, 0)), self._prefix)
            )
        return b"".join(rows)

    def _cells_before(self, limit: Position) -> bytes:
        """A new cell keeps the format that its row or its column gave it while it was blank."""
        cells = []
        while self._waiting and self._waiting[-1] < limit:
            position = self._waiting.pop()
            style = self._row_style or next((s for columns, s in self._column_styles if position[1] in columns), None)
            opening = with_attributes(b"<%sc>" % self._prefix, r=cell_name(*position), s=style and str(int(style)))
            cells.append(self._cell(opening, self._changes[position], b""))
        return b"".join(cells)

    def _cell(self, opening: bytes, change: Change, formula: bytes) -> bytes:
        kind, text = _spelt(change.value)
        if change.formula is not None:
            formula = self._element(b"f", change.formula) if change.formula else b""
            opening = with_attributes(opening, cm=None)
        value = b"" if text is None else self._element(b"v", text)
        return with_attributes(opening, t=kind, vm=None) + formula + value + b"</%sc>" % self._prefix

    def _element(self, tag: bytes, text: str) -> bytes:
        return b"<%s>%s</%s>" % (self._prefix + tag, escape(text).encode(), self._prefix + tag)


def _spelt(value: Constant) -> tuple[str | None, str | None]:
    """A cell's type and its text."""
    if isinstance(value, bool):
        return "b", str(int(value))
    if isinstance(value, Error):
        return "e", value.code
    if isinstance(value, str):
        return "str", _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
    return None, None if value is None else repr(value + 0.0).removesuffix(".0")
