"""A session as a file."""

import csv
import io
import json
import zipfile

import pytest
from python_calamine import CalamineWorkbook

from tests.support.models import stemwise

FORMULA = "=SUM(A1:A9)"
MODEL = {
    "objectives": [
        {"name": FORMULA, "sense": "max", "terms": {"@x": 1}, "unit": "+EUR"},
        {"name": "größe", "sense": "max", "terms": {"y": 1}},
    ],
    "constraints": [
        {"name": "-room", "terms": {"@x": 1, "y": 1}, "upper": 10},
        {"name": "loose", "terms": {"y": 1}, "lower": -1, "upper": 20},
    ],
}


@pytest.fixture
def session(client):
    return client.accept(client.relax(client.start(client.upload(MODEL).id, "stem"), {FORMULA: 2}))


def test_a_workbook_holds_the_plan_the_table_the_decisions_and_the_slacks(client, session):
    content = client.export(session.id, "xlsx")
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    assert sheets["plan"][1] == [FORMULA, "max", "+EUR", 3, 10, 0]
    assert sheets["variables"][1:] == [["@x", 3], ["y", 7]]
    assert sheets["constraints"][1:] == [["-room", 10, "", 10, 0], ["loose", 7, -1, 20, 8]]
    assert sheets["payoff"][1] == [f"best {FORMULA}", 10, 0]
    assert [row[1:5] for row in sheets["decisions"][1:]] == [
        ["start", "", 5, 5],
        ["relax", f"relax: {FORMULA} 2", 3, 7],
        ["accept", "", 3, 7],
    ]
    archive = zipfile.ZipFile(io.BytesIO(content))
    assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


def test_in_csv_a_name_that_looks_like_a_formula_stays_text(client, session):
    rows = list(csv.reader(io.StringIO(client.export(session.id, "csv").decode("utf-8-sig"))))
    assert ["variables", "'@x", "3"] in rows
    assert ["constraints", "'-room", "10", "", "10", "0"] in rows
    assert not any(cell.startswith(("=", "@", "+")) for row in rows for cell in row)


def test_the_command_writes_what_the_route_gives(stack, session, tmp_path):
    assert stemwise("export", session.id, "--url", stack.url, "-o", tmp_path / "plan.json").returncode == 0
    report = json.loads((tmp_path / "plan.json").read_text())
    assert report["solution"]["variables"] == {"@x": 3, "y": 7}
    assert [step["iteration"] for step in report["history"]] == [1, 2, 2]
    refused = stemwise("export", session.id, "--url", stack.url, "-o", tmp_path / "plan.pdf")
    assert (refused.returncode, "cannot be 'pdf'" in refused.stderr) == (1, True)
