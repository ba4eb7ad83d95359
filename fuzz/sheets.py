"""A workbook made from text, so that a mutation changes a cell instead of breaking the zip file."""

import io
import math
import zipfile
from xml.sax.saxutils import escape

from stemwise.formats.workbook.addresses import column_letters

NEXT_SHEET = "\n---\n"
_LINK = '<Relationship Id="{0}" Type="/{1}" Target="{0}.xml"/>'
_STYLES = '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="9"/></cellXfs></styleSheet>'


def workbook_of(data: bytes) -> bytes:
    """Lines are rows, commas part cells, and `NEXT_SHEET` parts sheets. In a formula, `;` stands for a comma."""
    texts = data.decode(errors="ignore").split(NEXT_SHEET)
    sheets = {f"s{number}": _sheet(text) for number, text in enumerate(texts)}
    listing = "".join(f'<sheet name="{name}" id="{name}"/>' for name in sheets)
    links = "".join(_LINK.format(name, "worksheet") for name in sheets) + _LINK.format("styles", "styles")
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("xl/workbook.xml", f"<workbook><sheets>{listing}</sheets></workbook>")
        archive.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{links}</Relationships>")
        for name, xml in (sheets | {"styles": _STYLES}).items():
            archive.writestr(f"xl/{name}.xml", xml)
    return buffer.getvalue()


def _sheet(text: str) -> str:
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        fields = ["".join(filter(str.isprintable, field)) for field in line.split(",")]
        cells = [_cell(f"{column_letters(column)}{number}", field) for column, field in enumerate(fields) if field]
        rows.append(f'<row r="{number}">{"".join(cells)}</row>')
    return f"<worksheet><sheetData>{''.join(rows)}</sheetData></worksheet>"


def _cell(address: str, text: str) -> str:
    if text.startswith("=") and len(text) > 1:
        return f'<c r="{address}"><f>{escape(text[1:].replace(";", ","))}</f></c>'
    if text.startswith("#"):
        return f'<c r="{address}" t="e"><v>{escape(text)}</v></c>'
    percent = text.endswith("%")
    try:
        value = float(text.removesuffix("%")) / (100 if percent else 1)
    except ValueError:
        value = math.nan
    if math.isfinite(value):
        return f'<c r="{address}" s="{int(percent)}"><v>{value}</v></c>'
    return f'<c r="{address}" t="inlineStr"><is><t>{escape(text)}</t></is></c>'
