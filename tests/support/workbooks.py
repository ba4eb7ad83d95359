"""Workbooks with a Solver model, and LibreOffice as an independent calculator of them."""

import io
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook

from stemwise.formats.workbook.addresses import cell_name

RELATIONS = {"<=": 1, "=": 2, ">=": 3, "int": 4, "bin": 5, "dif": 6}

needs_libreoffice = pytest.mark.skipif(
    not (shutil.which("soffice") or os.environ.get("CI")), reason="LibreOffice is not installed"
)

_ALWAYS_RECALCULATE = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode"><value>0</value></prop></item>
</oor:items>"""


def solver_names(variables, objective=None, constraints=(), sheet="Plan", **settings):
    """The names that Solver keeps. `objective` is as `max:B3`, and a constraint as `("B4", "<=", 5)`."""

    def spelt(cells):
        fixed = re.sub(r"\b([A-Z]{1,3})([0-9]+)\b(?!!)", r"$\1$\2", str(cells))
        return re.sub(r"(?<![!:])(\$[A-Z]+\$)", rf"'{sheet}'!\1", fixed)

    names = {"adj": spelt(variables), "num": len(constraints), "neg": 1}
    if objective:
        sense, _, cell = objective.partition(":")
        names |= {"opt": spelt(cell), "typ": ["max", "min", "value"].index(sense) + 1}
    for number, (left, relation, *right) in enumerate(constraints, 1):
        names[f"lhs{number}"], names[f"rel{number}"] = spelt(left), RELATIONS[relation]
        names[f"rhs{number}"] = spelt(right[0]) if right else '"integer"'
    return {f"'{sheet}'!solver_{name}": value for name, value in (names | settings).items()}


def workbook_with(sheets, names=(), finish=None):
    """Each sheet maps a cell to what it holds: a list fills a row, and a pair is a formula with its saved result.

    A range maps to an array formula. `finish` gets the XlsxWriter workbook.
    """
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "use_future_functions": True}) as book:
        for name, cells in sheets.items():
            sheet = book.add_worksheet(name)
            for cell, value in cells.items():
                if ":" in cell:
                    sheet.write_array_formula(cell, value)
                elif isinstance(value, tuple):
                    sheet.write_formula(cell, value[0], None, value[1])
                else:
                    sheet.write_row(cell, value if isinstance(value, list) else [value])
        for name, meaning in dict(names).items():
            book.define_name(name, f"={meaning}")
        if finish:
            finish(book)
    return buffer.getvalue()


def solver_workbook(cells, variables, objective=None, constraints=(), *, sheets=(), names=(), finish=None, **settings):
    """The model is on the sheet `Plan`. `settings` are further names of Solver's, such as `neg=2`."""
    model = solver_names(variables, objective, constraints, **settings)
    return workbook_with({"Plan": cells, **dict(sheets)}, model | dict(names), finish)


def saved_values(data, sheet="Plan"):
    """By cell, as another reader finds them."""
    rows = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name(sheet).to_python(skip_empty_area=False)
    return {
        cell_name(row, column): value
        for row, values in enumerate(rows, 1)
        for column, value in enumerate(values)
        if value != ""
    }


def recalculated(*files):
    """Each file as LibreOffice saves it after calculating every formula anew."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "profile/user").mkdir(parents=True)
        (folder / "profile/user/registrymodifications.xcu").write_text(_ALWAYS_RECALCULATE)
        paths = [folder / f"{number}.xlsx" for number in range(len(files))]
        for path, data in zip(paths, files, strict=True):
            path.write_bytes(data)
        command = ["soffice", f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
        command += ["--convert-to", "xlsx", "--outdir", folder / "out", *paths]
        subprocess.run(command, check=True, capture_output=True, timeout=240)
        return [(folder / "out" / path.name).read_bytes() for path in paths]
