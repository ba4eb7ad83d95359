"""Stream the cells of an xlsx workbook.

Ready-made readers lay a sheet out densely, so two far-apart cells exhaust the memory, or show `#REF!` as a blank,
which in a model means zero. This one keeps only the cells that exist, and says which of them are not numbers.
"""

import io
import math
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import NoReturn
from xml.parsers import expat

from stemwise.errors import StemwiseError, invalid_problem, quote
from stemwise.formats.grid.cells import ROW_COST, Cell, NoNumber, Row, Sheet, column_letters, trimmed
from stemwise.formats.source import Source

_Attributes = dict[str, str]
_ADDRESS = re.compile(r"([A-Z]{1,3})([0-9]{1,7})")
_ESCAPE = re.compile(r"_x(?![dD][89a-fA-F])([0-9a-fA-F]{4})_")
_BUILT_IN_DATES = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}
_FORMAT_LITERALS = re.compile(r'"[^"]*+"|\[[^][]*+\]|[\\_*].|general', re.IGNORECASE)
_DEEPEST = 100
_LONGEST_TEXT = 2**16
_MOST_LISTED = 200_000  # Of sheets, links and styles. Excel itself stops at 64,000 styles.
_DAMAGE = (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, LookupError, ValueError, RuntimeError, OSError)


def read(source: Source) -> list[Sheet]:
    """The visible sheets that hold anything. Formulas give their saved results."""
    if source.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise StemwiseError("unsupported", "this is an old .xls workbook, or has a password; save it as plain .xlsx")
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            return _Workbook(archive, source).sheets()
    except _DAMAGE as error:
        raise invalid_problem(f"this is not an xlsx workbook, or it is damaged: {quote(str(error))}") from None


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile, source: Source) -> None:
        self.source = source
        self.strings: list[str] = []
        self.date_styles: set[str] = set()
        self.epoch = datetime(1899, 12, 30)
        self._archive = archive
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in archive.infolist()}
        self._unpacked = self._cells = 0
        # zipfile never gives more of a part than the size that it claims, so the claims can be trusted.
        source.limits.check("unpacked_bytes", sum(part.file_size for part in archive.infolist()))

    def sheets(self) -> list[Sheet]:
        main = next((path for kind, path in self._links("").values() if kind == "officeDocument"), "xl/workbook.xml")
        if main not in self._parts or main.endswith(".bin"):
            raise StemwiseError("unsupported", "this zip file is not an xlsx workbook; unpack it, or save it as .xlsx")
        links = self._links(main)
        shared = dict(links.values())
        if "sharedStrings" in shared:
            self._stream(shared["sharedStrings"], _Cells(self, ""))
        if "styles" in shared:
            self._find_dates(shared["styles"])
        sheets = []
        for tag, attributes in self._elements(main, "workbookPr", "sheet"):
            if attributes.get("date1904") in ("1", "true"):
                self.epoch = datetime(1904, 1, 1)
            elif tag == "sheet" and attributes.get("state", "visible") != "visible":
                self.source.warnings.append(f"sheet {quote(attributes['name'])} is hidden, so it was not read")
            elif tag == "sheet":
                link = {key.rpartition(":")[2]: value for key, value in attributes.items()}["id"]
                cells = _Cells(self, attributes["name"])
                self._stream(links[link][1], cells)
                if rows := [Row(number, row) for number, row in sorted(cells.rows.items())]:
                    sheets.append(Sheet(attributes["name"], rows, self.source.decimal))
        return sheets

    def count(self, cells: int) -> None:
        self._cells += cells
        if self._cells > self.source.limits.max_cells:
            self.source.limits.check("cells", self._cells)

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and path of each part that this one links to, by the link's id."""
        folder, name = posixpath.split(part)
        path = posixpath.join(folder, "_rels", name + ".rels")
        return {
            link["Id"]: (
                link["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/").lower(),
            )
            for _, link in (self._elements(path, "Relationship") if path in self._parts else [])
        }

    def _find_dates(self, part: str) -> None:
        dates, style = set(_BUILT_IN_DATES), None
        for tag, attributes in self._elements(part, "numFmt", "cellXfs", "xf"):
            if tag == "numFmt" and style is None:
                is_date = re.search("[dmyhs]", _FORMAT_LITERALS.sub("", attributes["formatCode"]).lower())
                (dates.add if is_date else dates.discard)(int(attributes["numFmtId"]))
            elif tag == "cellXfs":
                style = 0
            elif tag == "xf" and style is not None:
                if int(attributes.get("numFmtId", 0)) in dates:
                    self.date_styles.add(str(style))
                style += 1

    def _elements(self, part: str, *tags: str) -> list[tuple[str, _Attributes]]:
        found = []

        def start(tag: str, attributes: _Attributes) -> None:
            if tag in tags:
                found.append((tag, attributes))
            if len(found) > _MOST_LISTED:
                raise ValueError(f"{part} lists more than a workbook can hold")

        self._parse(part, start, lambda tag: None, None)
        return found

    def _stream(self, part: str, cells: "_Cells") -> None:
        self._parse(part, cells.start, cells.end, cells.characters)

    def _parse(
        self,
        part: str,
        start: Callable[[str, _Attributes], None],
        end: Callable[[str], None],
        characters: Callable[[str], None] | None,
    ) -> None:
        entry, depth = self._parts[part], 0
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError(f"{part} is packed in a way that workbooks never are")
        self._unpacked += entry.file_size  # Counted again, because many sheets can name one part.
        self.source.limits.check("unpacked_bytes", self._unpacked)

        def opened(tag: str, attributes: _Attributes) -> None:
            nonlocal depth
            depth += 1
            if depth > _DEEPEST:
                raise ValueError(f"{part} is nested too deeply")
            start(tag.rpartition(":")[2], attributes)

        def closed(tag: str) -> None:
            nonlocal depth
            depth -= 1
            end(tag.rpartition(":")[2])

        def declared(*_: object) -> NoReturn:
            raise ValueError(f"{part} declares a document type, which could define entities")

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = opened, closed
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = characters, declared
        with self._archive.open(entry) as stream:
            fed = 0
            while piece := stream.read(2**20):
                parser.Parse(piece)
                fed += len(piece)
                if fed - parser.CurrentByteIndex > 2**23:  # expat would read one endless tag again for every piece.
                    raise ValueError(f"{part} has a tag of several megabytes")
        parser.Parse(b"", True)


class _Cells:
    """Collects a sheet's cells, or the workbook's shared strings, from XML events."""

    def __init__(self, workbook: _Workbook, sheet: str) -> None:
        self.rows: dict[int, dict[int, Cell]] = {}
        self._workbook = workbook
        self._sheet = sheet
        self._row, self._column = 0, -1
        self._columns: dict[str, int] = {}
        self._attributes: _Attributes = {}
        self._text: list[str] = []
        self._collecting = self._phonetic = self._formula = False

    def start(self, tag: str, attributes: _Attributes) -> None:
        if tag in ("c", "si"):
            self._attributes, self._text, self._formula = attributes, [], False
        elif tag in ("v", "t"):
            self._collecting = not self._phonetic
        elif tag == "f":
            self._formula = True
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), -1
            self._workbook.count(ROW_COST)
        elif tag == "rPh":
            self._phonetic = True

    def characters(self, text: str) -> None:
        if self._collecting:
            self._text.append(text)

    def end(self, tag: str) -> None:
        self._collecting = False
        if tag == "c":
            self._workbook.count(1)
            self._move(self._attributes.get("r"))
            if (cell := self._cell("".join(self._text))) != "":
                row = self.rows.setdefault(self._row, {})
                if self._column in row:
                    raise ValueError(f"sheet {self._sheet} has cell {column_letters(self._column)}{self._row} twice")
                row[self._column] = cell
        elif tag == "si":
            self._workbook.count(1)
            self._workbook.strings.append(_unescaped("".join(self._text)))
        elif tag == "rPh":
            self._phonetic = False

    def _move(self, address: str | None) -> None:
        if address is None:
            self._column += 1
        elif parts := _ADDRESS.fullmatch(address):
            if (letters := parts[1]) not in self._columns:
                self._columns[letters] = sum((ord(c) - 64) * 26**i for i, c in enumerate(reversed(letters))) - 1
            self._row, self._column = int(parts[2]), self._columns[letters]
        else:
            raise ValueError(f"sheet {self._sheet} has a cell at {address}")

    def _cell(self, text: str) -> Cell:
        kind = self._attributes.get("t", "n")
        if kind in ("str", "inlineStr"):
            return _unescaped(text)
        if not text:
            return NoNumber("=…", "a formula whose result was not saved (open and save it)") if self._formula else ""
        if kind == "s":
            return self._workbook.strings[abs(int(text))]
        if kind == "b":
            return NoNumber("TRUE" if text == "1" else "FALSE", "a truth value")
        if kind != "n":
            return NoNumber(text, "a date" if kind == "d" else "an error")
        value = float(text)
        if math.isnan(value):
            return NoNumber(text, "an error")
        if self._attributes.get("s", "0") in self._workbook.date_styles and 0 <= value < 2.9e6:
            moment = self._workbook.epoch + timedelta(seconds=round(value * 86400))
            return NoNumber(moment.isoformat(" ").removesuffix(" 00:00:00"), "a date or a time")
        return value


def _unescaped(text: str) -> str:
    if len(text) > _LONGEST_TEXT:
        raise ValueError("a cell has more text than Excel can hold")
    return trimmed(_ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text)
