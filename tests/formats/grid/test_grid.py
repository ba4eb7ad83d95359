"""Numbers as spreadsheets show them, and cells that stay what they are when written."""

import csv
import io

import pytest
from python_calamine import CalamineWorkbook

from stemwise.formats.grid import xlsx_writer
from stemwise.formats.grid.csv_file import write_csv
from stemwise.formats.grid.numbers import readings
from stemwise.formats.grid.reading import read_sheets
from stemwise.formats.source import open_source
from tests.formats.support import INF
from tests.formats.workbooks import workbook

TEXTS = ["=1+1", "+A1", "-A1", "@SUM(A1)", "'=quoted", "a;=1", "<r>a&b</r>", "_x0041_", "Größe", "007"]


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [
        ("1,234", 1234, 1.234),
        ("1.234,5", None, 1234.5),
        ("1,234,567", 1234567, None),
        ("1\u202f234,5", None, 1234.5),
        ("1'234.5", 1234.5, None),
        ("12,34,567", 1234567, None),
        ("0,125", None, 0.125),
        ("1234.567", 1234.567, None),
        ("1,5E-03", None, 0.0015),
        ("−5 €", -5, -5),
        ("($1,200.50)", -1200.5, None),
        ("5-", -5, -5),
        ("7 %", 0.07, 0.07),
        ("１２", 12, 12),
        ("-Inf", -INF, -INF),
        *(
            (text, None, None)
            for text in ["1.2.3", "1 2", "1,23.4", "--1", "(1", ".", "nan", "1_0", "10²", "3 kg", "1/2"]
        ),
    ],
)
def test_readings(text, point, comma):
    assert (readings(text).get("point"), readings(text).get("comma")) == (point, comma)


def test_no_csv_cell_starts_a_formula_and_reading_gives_the_text_back():
    data = write_csv([TEXTS, [-1.5, None, float("nan"), 3]])
    first, second = csv.reader(io.StringIO(data.decode("utf-8-sig")))
    assert not [cell for cell in first if cell[0] in "=+-@"]
    assert b'"a;=1"' in data and second == ["-1.5", "", "", "3"]
    assert list(read_sheets(open_source(data))[0].rows[0].cells.values()) == TEXTS


def test_another_reader_finds_text_and_exact_numbers_in_our_workbook():
    data = xlsx_writer.write_xlsx({"a/b": [TEXTS], "A_B": iter([[0.1 + 0.2, None, -INF]])})
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    assert {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names} == {
        "a_b": [TEXTS],
        "A_B (2)": [[0.1 + 0.2, "", "-inf"]],
    }


def test_rows_past_the_last_go_on_in_another_sheet(monkeypatch):
    monkeypatch.setattr(xlsx_writer, "MOST_ROWS", 3)
    sheets = read_sheets(open_source(xlsx_writer.write_xlsx({"plan": [["x"], [1], [2], [3]]})))
    assert {sheet.name: [row.text(0) for row in sheet.rows] for sheet in sheets} == {
        "plan": ["x", "1", "2"],
        "plan (2)": ["x", "3"],
    }


def test_a_workbook_tells_which_cells_are_percentages_and_which_show_a_plus():
    def fill(book):
        sheet = book.add_worksheet()
        for column, style in enumerate(["0%", "+0.0%;-0.0%", "+0;-0", "0.00E+00"]):
            sheet.write(0, column, 0.1, book.add_format({"num_format": style}))

    (sheet,) = read_sheets(open_source(workbook(fill)))
    assert (set(sheet.percents), set(sheet.signed)) == ({(1, 0), (1, 1)}, {(1, 1)})
