"""A plan goes into the variable cells, and all else in the file stays."""

import io
import re
import zipfile

import pytest

from stemwise.formats.workbook.addresses import position_of
from stemwise.formats.workbook.writer import write_plan
from stemwise.limits import Limits
from tests.formats.workbooks import repacked
from tests.support.workbooks import needs_libreoffice, recalculated, saved_values, solver_workbook

SHEET, BOOK = "xl/worksheets/sheet1.xml", "xl/workbook.xml"
PLAN = {"A1": 1.5, "B3": 2, "C3": 1 / 3, "D3": -4e-7, "H3": 5, "B4": 6, "B30": 7}
CELLS = {
    "C3": 9,
    "E3": "note <&>",
    "A6": ["=A1+SUM(B3:D3,H3,B4,B30)", '=IF(A1>1,"a<b","no")', "=A1>1", "=ROUND(C3,2)"],
    "E6": ("=1+1", 2),
    "A7:B7": "{=B3:C3*3}",
}
EXPECTED = PLAN | {"A6": sum(PLAN.values()), "B6": "a<b", "C6": True, "D6": 0.33, "E6": 2, "A7": 6, "B7": 1}
EXPECTED["E3"] = "note <&>"


def decorate(book):
    sheet = book.get_worksheet_by_name("Plan")
    sheet.write_comment("E3", "keep me")
    sheet.set_column("D:D", 20, book.add_format({"bold": True}))
    sheet.set_row(3, 30)
    chart = book.add_chart({"type": "bar"})
    chart.add_series({"values": "=Plan!$B$3:$D$3"})
    sheet.insert_chart("J1", chart)


def workbook(cells=CELLS):
    return solver_workbook(cells, ",".join(PLAN), "min:A6", sheets={"Other": {"A1": ("=2+2", 4)}}, finish=decorate)


def written(data, plan=PLAN):
    return write_plan(data, {(0, *position_of(cell)): float(value) for cell, value in plan.items()}, Limits())


def parts(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def prefixed(xml):
    return re.sub(rb"<(/?)(?=\w+[\s/>])", rb"<\1x:", xml).replace(b'xmlns="', b'xmlns:x="')


def spaced(xml):
    return xml.replace(b"<c ", b"\n <!-- <c r='C3'/> --><c\n").replace(b"</c>", b"</c >").replace(b'r="C3"', b"r='C3'")


def wide(xml):
    return xml.decode().replace("UTF-8", "UTF-16").encode("utf-16")


def variants():
    return [workbook(), *(repacked(workbook(), change) for change in (prefixed, spaced, wide))]


@pytest.mark.parametrize("data", variants(), ids=["plain", "prefixed", "spaced", "utf-16"])
def test_the_plan_and_its_results_are_saved_and_every_other_part_is_as_it_was(data):
    before, after = parts(data), parts(written(data))
    assert saved_values(written(data)) == pytest.approx(EXPECTED)
    assert list(after) == list(before)
    assert {name for name in before if before[name] != after[name]} <= {SHEET, BOOK}


@needs_libreoffice
def test_libreoffice_calculates_the_same():
    for data in recalculated(*map(written, variants())):
        assert saved_values(data) == pytest.approx(EXPECTED)


def test_a_cell_that_was_blank_keeps_the_format_of_its_column():
    assert b'<c r="D3" s="1">' in parts(written(workbook()))[SHEET]


@pytest.mark.parametrize("settings", [b"", b'<calcPr calcId="9" calcMode="manual"/>', b"<extLst></extLst>"])
def test_the_file_asks_to_be_recalculated(settings):
    data = repacked(workbook(), lambda xml: re.sub(rb"<calcPr.*?>", settings, xml), BOOK)
    ending = parts(written(data))[BOOK].partition(b"</definedNames>")[2]
    assert re.match(rb'<calcPr[^>]* fullCalcOnLoad="1"/>', ending) and ending.count(b"calcPr") == 1


def test_a_result_that_cannot_be_brought_up_to_date_is_taken_away():
    xml = parts(written(workbook({"A6": ("=MYMACRO(A1)", 5), "B6": ("=MYMACRO(2)", 6)})))[SHEET]
    assert b"<f>MYMACRO(A1)</f></c>" in xml and b"<f>MYMACRO(2)</f><v>6</v>" in xml


def test_a_formula_in_a_variable_cell_gives_way_and_those_that_shared_it_keep_theirs():
    def share(xml):
        xml = xml.replace(b"<f>A2*2</f>", b'<f t="shared" ref="A1:B1" si="0">A2*2</f>')
        return xml.replace(b"<f>B2*2</f>", b'<f t="shared" si="0"/>')

    link = b'<Relationship Id="c" Type="/calcChain" Target="calcChain.xml"/></Relationships>'
    data = repacked(workbook({"A1": ["=A2*2", "=B2*2"], "A2": [3, 4]}), share)
    data = io.BytesIO(repacked(data, lambda xml: xml.replace(b"</Relationships>", link), "xl/_rels/workbook.xml.rels"))
    with zipfile.ZipFile(data, "a") as archive:
        archive.writestr("xl/calcChain.xml", '<calcChain><c r="A1" i="1"/></calcChain>')
    after = parts(written(data.getvalue()))
    assert b'<c r="A1"><v>1.5</v></c><c r="B1"><f>B2*2</f><v>8</v></c>' in after[SHEET]
    assert not [name for name, content in after.items() if b"calcChain" in name.encode() + content]
