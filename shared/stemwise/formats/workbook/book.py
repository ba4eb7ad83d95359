"""A workbook's sheets, defined names and tables. A sheet is read when it is first needed."""

import re
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property

from stemwise.errors import StemwiseError, invalid_problem, quote, unknown
from stemwise.formats.workbook.addresses import Address, Area, cell_name, sheet_prefix
from stemwise.formats.workbook.package import CONTENT_TYPES, Attributes, Package, refusing_damage
from stemwise.formats.workbook.worksheet import CellReader, Conventions, Formula, Worksheet, unescaped
from stemwise.limits import ROW_COST, Limits

_BUILT_IN_DATES = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}
_BUILT_IN_PERCENTS = {9, 10}
_FORMAT_LITERALS = re.compile(r'"[^"]*+"|\[[^][]*+\]|[\\_*].|general', re.IGNORECASE)
_FORMULA_TAG = re.compile(rb"f[\s/>](?<=[<:]f.)|\x00", re.DOTALL)  # A zero byte shows UTF-16, which must be parsed.
_WITH_MACROS = re.compile(rb"macroEnabled\.main", re.IGNORECASE)
_MOST_ARRAY_CELLS = 2_000_000
_YES = ("1", "true")


@dataclass(frozen=True)
class SheetEntry:
    """A sheet of a linked file has no `part`, and a name such as `[1]Costs`."""

    name: str
    part: str | None
    hidden: bool = False


@dataclass(frozen=True)
class Table:
    area: Area
    header_rows: int
    totals_rows: int
    columns: dict[str, int] = field(default_factory=dict)


class Book:
    """`names` is by the name in lower case and the sheet that it belongs to, or None."""

    def __init__(self, data: bytes, limits: Limits) -> None:
        self.limits = limits
        self.sheets: list[SheetEntry] = []
        self.names: dict[tuple[str, int | None], Formula] = {}
        self.spellings: dict[str, str] = {}
        self._loaded: dict[int, Worksheet] = {}
        self._with_formulas: dict[int, bool] = {}
        self._linked_files: list[str] = []
        self._opened_links: set[int] = set()
        self._settings = Conventions()
        self.cell_count = self._array_cells = 0
        with refusing_damage():
            self.package = Package(data, limits)
            self._read_contents()
        self.own_sheets = range(len(self.sheets))
        self._numbers = {sheet.name.casefold(): number for number, sheet in enumerate(self.sheets)}

    def _read_contents(self) -> None:
        links = self.package.links(self.package.main)
        tags = ("workbookPr", "sheet", "externalReference", "definedName", "calcPr")
        for element in self.package.elements(self.package.main, *tags):
            attributes = element.attributes
            if element.tag == "sheet":
                hidden = attributes.get("state", "visible") != "visible"
                self.sheets.append(SheetEntry(unescaped(attributes["name"]), links.get(element.link, "--")[1], hidden))
            elif element.tag == "definedName" and "name" in attributes:
                sheet = int(attributes["localSheetId"]) if "localSheetId" in attributes else None
                self.names[attributes["name"].casefold(), sheet] = Formula(element.text, 1, 0)
                self.spellings[attributes["name"].casefold()] = attributes["name"]
            elif element.tag == "externalReference":
                self._linked_files.append(links.get(element.link, "--")[1])
            elif attributes.get("date1904") in _YES:
                self._settings = replace(self._settings, epoch=datetime(1904, 1, 1))
            elif attributes.get("fullCalcOnLoad") in _YES:
                self._settings = replace(self._settings, placeholders=True)

    @property
    def extension(self) -> str:
        """Excel opens a file that may hold macros only under this name."""
        with refusing_damage():
            macros = CONTENT_TYPES in self.package.parts and self.package.holds(CONTENT_TYPES, _WITH_MACROS)
        return "xlsm" if macros else "xlsx"

    @cached_property
    def conventions(self) -> Conventions:
        strings = CellReader(0, "", self._settings, self._count)
        dates, percents, style = set(_BUILT_IN_DATES), set(_BUILT_IN_PERCENTS), None
        formats: dict[str, int] = {}
        signed: set[int] = set()
        with refusing_damage():
            for part in self.package.linked(self.package.main, "sharedStrings")[:1]:
                self.package.parse(part, strings.start, strings.end, strings.characters)
            for part in self.package.linked(self.package.main, "styles")[:1]:
                for element in self.package.elements(part, "numFmt", "cellXfs", "xf"):
                    if element.tag == "numFmt" and style is None:
                        code = _FORMAT_LITERALS.sub("", element.attributes["formatCode"]).lower()
                        for kind, signs in ((dates, "[dmyhs]"), (percents, "%")):
                            (kind.add if re.search(signs, code) else kind.discard)(int(element.attributes["numFmtId"]))
                        if "+" in element.attributes["formatCode"].partition(";")[0].partition("0")[0]:
                            signed.add(int(element.attributes["numFmtId"]))
                    elif element.tag == "cellXfs":
                        style = 0
                    elif element.tag == "xf" and style is not None:
                        formats[str(style)] = int(element.attributes.get("numFmtId", 0))
                        style += 1
        return replace(
            self._settings,
            strings=strings.strings,
            date_styles=frozenset(style for style, number in formats.items() if number in dates),
            percent_styles=frozenset(style for style, number in formats.items() if number in percents),
            signed_styles=frozenset(style for style, number in formats.items() if number in signed),
        )

    @cached_property
    def tables(self) -> dict[str, Table]:
        """By the name in lower case, as are their columns."""
        tables = {}
        with refusing_damage():
            for number in self.own_sheets:
                for part in self.package.linked(self.sheets[number].part or "", "table"):
                    head, *columns = (each.attributes for each in self.package.elements(part, "table", "tableColumn"))
                    tables[(head.get("displayName") or head["name"]).casefold()] = Table(
                        Area.named(number, head["ref"]),
                        min(abs(int(head.get("headerRowCount", 1))), 1),
                        min(abs(int(head.get("totalsRowCount", 0))), 1),
                        {unescaped(column["name"]).casefold(): index for index, column in enumerate(columns)},
                    )
        return tables

    def sheet(self, number: int) -> Worksheet:
        if number not in self._loaded:
            entry = self.sheets[number]
            reader = CellReader(number, entry.name, self.conventions, self._count)
            with refusing_damage():
                self.package.parse(entry.part or "", reader.start, reader.end, reader.characters)
            for formula in reader.arrays:
                self._spread(formula, reader.sheet)
            self._loaded[number] = reader.sheet
        return self._loaded[number]

    def has_formulas(self, number: int) -> bool:
        """A sheet of plain data is not parsed to learn that it has none."""
        if number in self._loaded:
            return bool(self._loaded[number].formulas)
        if number not in self._with_formulas:
            with refusing_damage():
                self._with_formulas[number] = self.package.holds(self.sheets[number].part or "", _FORMULA_TAG)
        return self._with_formulas[number]

    def formulas(self, number: int) -> dict[tuple[int, int], Formula]:
        return self.sheet(number).formulas if number in self._loaded or self.has_formulas(number) else {}

    def find(self, name: str) -> int | None:
        """The number of a sheet. Of a linked file there are only the sheets whose values this workbook has saved."""
        if link := re.match(r"\[([0-9]{1,5})\]", name):
            self._open_link(int(link[1]))
        return self._numbers.get(name.casefold())

    def chosen(self, name: str) -> int:
        """The sheet that the user names."""
        if (number := self._numbers.get(name.casefold())) is None:
            raise invalid_problem(unknown("sheet", name, [self.sheets[each].name for each in self.own_sheets]))
        return number

    def reference(self, cell: Address, home: int | None = None) -> str:
        """A cell as a formula on the sheet `home` would name it."""
        return ("" if cell[0] == home else sheet_prefix(self.sheets[cell[0]].name)) + cell_name(*cell[1:])

    def place(self, cell: Address) -> str:
        return f"sheet {quote(self.sheets[cell[0]].name)}, cell {cell_name(*cell[1:])}"

    def fault(self, cell: Address, cause: str, code: str = "invalid_problem") -> StemwiseError:
        data = {"sheet": self.sheets[cell[0]].name, "cell": cell_name(*cell[1:])}
        return StemwiseError(code, f"{self.place(cell)}: {cause}", data)

    def sheet_fault(self, sheet: int, cause: str, code: str = "invalid_problem") -> StemwiseError:
        name = self.sheets[sheet].name
        return StemwiseError(code, f"sheet {quote(name)}: {cause}", {"sheet": name})

    def _count(self, cells: int) -> None:
        self.cell_count += cells
        if self.cell_count > self.limits.max_cells:
            self.limits.check("cells", self.cell_count)

    def _spread(self, formula: Formula, sheet: Worksheet) -> None:
        """Give an array formula to all its cells: the file has it only in the first."""
        area = formula.array
        assert area
        self._array_cells += area.size
        if self._array_cells > _MOST_ARRAY_CELLS:
            raise self.fault(area.corner, f"array formulas fill more than {_MOST_ARRAY_CELLS:,} cells", "too_large")
        self._count(area.size * ROW_COST)
        for _, row, column in area.cells():
            sheet.formulas.setdefault((row, column), formula)
            if self._settings.placeholders and not sheet.saved(row, column):
                sheet.values.get(row, {}).pop(column, None)

    def _open_link(self, link: int) -> None:
        """Add the sheets of a linked file, from the copy of their values in this one. The file is never opened."""
        if link in self._opened_links or not 0 < link <= len(self._linked_files):
            return
        self._opened_links.add(link)
        names: list[str] = []
        readers: dict[int, CellReader] = {}
        reader = CellReader(0, "", Conventions(), self._count)

        def start(tag: str, attributes: Attributes) -> None:
            nonlocal reader
            if tag in ("sheetName", "sheetData"):
                self._count(100)
            if tag == "sheetName":
                names.append(f"[{link}]{attributes.get('val', '')}")
            elif tag == "sheetData":
                reader = readers[int(attributes["sheetId"])] = CellReader(0, "", Conventions(), self._count)
            reader.start(tag, attributes)

        if (part := self._linked_files[link - 1]) in self.package.parts:
            with refusing_damage():
                self.package.parse(part, start, lambda tag: reader.end(tag), lambda text: reader.characters(text))
        for index, name in enumerate(names):
            if index in readers and readers[index].sheet.values:
                self._numbers[name.casefold()] = len(self.sheets)
                self._loaded[len(self.sheets)] = Worksheet(readers[index].sheet.values)
                self.sheets.append(SheetEntry(name, None))
