"""Make workbooks as Excel would, or as no sound program would."""

import io
import zipfile

import xlsxwriter


def workbook(fill):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "strings_to_formulas": False}) as book:
        fill(book)
    return buffer.getvalue()


def add_model(book, name="plan"):
    sheet = book.add_worksheet(name)
    for number, row in enumerate([["name", "x", "y", "sense", "limit"], ["f", 1, 2, "max"], ["c", 3, 4, "<=", 5]]):
        sheet.write_row(number, 0, row)
    return sheet


def repacked(data, change, part="xl/worksheets/sheet1.xml"):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == part else old.read(name))
    return buffer.getvalue()
