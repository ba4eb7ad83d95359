"""Write a plan into a copy of the user's workbook."""

import io
import re
import zipfile
from collections.abc import Mapping

from stemwise.formats.workbook.addresses import Address, Position
from stemwise.formats.workbook.book import Book
from stemwise.formats.workbook.calculator import Calculator
from stemwise.formats.workbook.package import CONTENT_TYPES, Attributes, Package, refusing_damage, xml_parser
from stemwise.formats.workbook.splicing import TAG, Change, spliced, with_attributes
from stemwise.formats.workbook.terms import Term
from stemwise.formats.workbook.values import Constant, Error, Unreadable
from stemwise.limits import Limits

_AFTER_CALCULATION = {
    *("oleSize", "customWorkbookViews", "pivotCaches", "smartTagPr", "smartTagTypes", "webPublishing"),
    *("fileRecoveryPr", "webPublishObjects", "extLst"),
}
"""The elements that the schema puts after `calcPr`."""
_DECLARATION = re.compile(r"""\A\ufeff?<\?xml[^>]*?encoding=["']([-\w]+)["'][^>]*+>""")
_CHAIN_ENTRY = re.compile(rb"<((?:\w+:)?(?:Override|Relationship))\s[^<>]*?calcChain[^<>]*+>(?:\s*+</\1>)?", re.I)


def write_plan(data: bytes, plan: Mapping[Address, float], limits: Limits) -> bytes:
    """The file with these values in the variable cells, and marked to be recalculated when it is opened.

    The results of the formulas are brought up to date too, for previews and programs that do not recalculate.
    """
    book = Book(data, limits)
    calculator = Calculator(book, plan)
    changes = {sheet: _results(calculator, sheet, plan) for sheet in book.own_sheets}
    for (sheet, row, column), value in plan.items():
        changes[sheet][row, column] = Change(value, formula="")
    with refusing_damage():
        package = Package(data, limits)
        parts = {package.main: _recalculating(_text(package, package.main), package.main)}
        for sheet, changed in changes.items():
            if changed and (part := book.sheets[sheet].part):
                parts[part] = spliced(_text(package, part), part, changed)
        # To Excel, a calculation chain that names a cell without a formula is damage. It rebuilds a missing one.
        lost_formulas = any(cell[1:] in book.formulas(cell[0]) for cell in plan)
        chains = package.linked(package.main, "calcChain") if lost_formulas else []
        for part in (CONTENT_TYPES, package.links_part(package.main)) if chains else ():
            parts[part] = _CHAIN_ENTRY.sub(b"", _text(package, part))
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as copy:
            for part, entry in package.parts.items():
                if part not in chains:
                    content = parts[part] if part in parts else package.read(part)
                    copy.writestr(zipfile.ZipInfo(entry.filename, entry.date_time), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _results(calculator: Calculator, number: int, plan: Mapping[Address, float]) -> dict[Position, Change]:
    """A formula that the plan can change, and that cannot be calculated here, loses its result."""
    book, changes = calculator.book, {}
    for (row, column), formula in sorted(book.formulas(number).items()):
        cell, saved = (number, row, column), book.sheet(number).saved(row, column)
        if cell in plan:
            continue
        try:
            value = calculator.value(cell)
        except Unreadable:
            value = None
        assert not isinstance(value, Term)
        if (number, formula.row, formula.column) in plan:  # It shared the formula of a cell that now has none.
            changes[row, column] = Change(value, formula.text_at(row, column))
        elif saved is None or not _unchanged(value, saved):
            changes[row, column] = Change(value)
    return changes


def _unchanged(value: Constant, saved: Constant) -> bool:
    if isinstance(value, Error) and isinstance(saved, Error):
        return value.code == saved.code
    return type(value) is type(saved) and value == saved


def _text(package: Package, part: str) -> bytes:
    """In UTF-8."""
    xml = package.read(part)
    wide = xml.startswith((b"\xff\xfe", b"\xfe\xff"))
    declared = _DECLARATION.match(xml[:200].decode("utf-16" if wide else "utf-8", errors="ignore"))
    encoding = "utf-16" if wide else declared[1].lower() if declared else "utf-8"
    return xml if encoding == "utf-8" else _DECLARATION.sub("", xml.decode(encoding)).encode()


def _recalculating(xml: bytes, part: str) -> bytes:
    parser, depth = xml_parser(part), 0
    places: list[tuple[int, str]] = []

    def start(name: str, attributes: Attributes) -> None:
        nonlocal depth
        depth += 1
        if depth == 2 and name.rpartition(":")[2] in ("calcPr", *_AFTER_CALCULATION):
            places.append((parser.CurrentByteIndex, name))

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        if not depth:
            places.append((parser.CurrentByteIndex, name))

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.Parse(xml, True)
    at, name = next((place for place in places if place[1].endswith("calcPr")), places[0])
    if name.endswith("calcPr") and (tag := TAG.match(xml, at)):
        return xml[:at] + with_attributes(tag[0], fullCalcOnLoad="1")[:-1] + tag["empty"] + b">" + xml[tag.end() :]
    prefix, colon, _ = name.rpartition(":")
    return xml[:at] + f'<{prefix}{colon}calcPr fullCalcOnLoad="1"/>'.encode() + xml[at:]
