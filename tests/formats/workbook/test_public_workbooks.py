"""Real Solver and OpenSolver workbooks have their known optima."""

import pytest

from stemwise.formats.reading import read_file
from stemwise.formats.workbook.addresses import cell_name
from stemwise.formats.workbook.reader import Request
from stemwise.formats.workbook.writer import write_plan
from stemwise.limits import Limits
from tests.formats.workbook.support import optimum, refusal
from tests.support.public import needs_public_models, public_file
from tests.support.workbooks import needs_libreoffice, recalculated, saved_values

pytestmark = [needs_public_models, needs_libreoffice]

OPTIMA = {
    "assignment-problem-excel": ("I16", 98),
    "diet-problem": ("B3", 5.34375),
    "production-planning-excel": ("B3", 130),
    "work_scheduling_excel": ("B3", 8),
}


def test_the_service_finds_each_optimum_and_libreoffice_finds_it_in_the_file_that_comes_back(client):
    files = []
    for name, (cell, best) in OPTIMA.items():
        problem = client.upload(public_file(f"workbooks/{name}.xlsx"))
        assert client.payoff(problem.id).ideal == {problem.names[0]: pytest.approx(best)}
        problem = client.upload(public_file(f"workbooks/{name}.xlsx"), objectives=[f"min:again={cell}*2"])
        files.append(client.export(client.start(problem.id, "lexicographic").id, "workbook"))
    for data, (cell, best) in zip(recalculated(*files), OPTIMA.values(), strict=True):
        assert saved_values(data, "Sheet1")[cell] == pytest.approx(best)


def test_the_hospitals_plan_meets_its_demands_in_libreoffice():
    """It has no published optimum."""
    data = public_file("workbooks/hospital-planning.xlsx").read_bytes()
    assert refusal(data).data["sheets"] == ["Deterministic", "Stochastic", "TestA", "Test B", "Test C"]
    reading = read_file(data, Request("Deterministic"))
    best, x = optimum(reading.model)
    solved = write_plan(data, dict(zip(reading.kept.cells, x.round().tolist(), strict=True)), Limits())
    values = saved_values(recalculated(solved)[0], "Deterministic")
    assert values["B37"] == pytest.approx(best)
    for row in range(3, 32):  # Beds by region in O:T, and demands in V:AA.
        assert all(values[cell_name(row, 14 + at)] >= values[cell_name(row, 21 + at)] for at in range(6))
