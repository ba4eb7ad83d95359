"""From a Solver workbook to the same workbook with a plan in it, through the service."""

import json

import pytest

from stemwise.errors import StemwiseError
from stemwise.formats.reading import read_model
from tests.formats.workbooks import repacked
from tests.support.models import EXAMPLES, stemwise
from tests.support.workbooks import saved_values, solver_names, solver_workbook, workbook_with

WORKSHOP = EXAMPLES / "workshop.xlsx"
CELLS = {"B1": ["x", "y"], "B2": [0, 0], "A3": ["Total", "=B2+C2"], "A4": ["Gain", "=2*B2+C2"]}


def plan_in(data):
    values = saved_values(data)
    return [values[cell] for cell in ("B4", "C4", "D4")], {"Profit": values["B18"], "Waste": values["B19"]}


def test_the_upload_offers_the_cells_that_could_be_objectives(client):
    problem = client.upload(WORKSHOP)
    assert (problem.names, problem.workbook.sheet, problem.workbook.variables) == (["Profit"], "Plan", "B4:D4")
    offered = [(each.cell, each.label, each.value, each.objective) for each in problem.workbook.cells[:3]]
    assert offered == [
        ("Plan!B18", "Profit", 13130, "Profit"),
        ("Plan!B19", "Waste", 608, None),
        ("Plan!B20", "Overtime", 58.5, None),
    ]
    assert client.problem(problem.id) == problem


def test_each_step_of_a_session_can_be_had_in_the_workbook_even_after_the_problem_is_deleted(client, http):
    problem = client.upload(WORKSHOP, objectives=["min:Plan!B19"])
    first = client.start(problem.id, "stem")
    last = client.accept(client.relax(first, {"Waste": 40}))
    assert http.delete(f"/v1/problems/{problem.id}").status_code == 204
    for session, revision in ((last, None), (first, first.revision)):
        variables, objectives = plan_in(client.export(last.id, "workbook", revision=revision))
        assert variables == list(client.solution(last.id, revision=revision).variables.values())
        assert objectives == pytest.approx(session.current.objectives)
    assert first.current.objectives != last.current.objectives


def test_two_workbooks_with_one_model_each_come_back_as_themselves(client):
    files = [solver_workbook(CELLS | {"H9": note}, "B2:C2", "max:B4", [("B3", "<=", 5)]) for note in ("mine", "yours")]
    sessions = [client.start(client.upload(file, objectives=["min:B3"]).id) for file in files]
    assert [saved_values(client.export(each.id, "workbook"))["H9"] for each in sessions] == ["mine", "yours"]


def test_a_workbook_for_macros_keeps_its_extension(client, http):
    kind = b"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
    macros = b"application/vnd.ms-excel.sheet.macroEnabled.main+xml"
    data = repacked(WORKSHOP.read_bytes(), lambda xml: xml.replace(kind, macros), "[Content_Types].xml")
    session = client.start(client.upload(data, objectives=["min:Waste"]).id)
    response = http.get(f"/v1/sessions/{session.id}/export", params={"format": "workbook"})
    assert response.headers["content-disposition"].endswith('.xlsm"')


def test_a_refusal_says_what_the_user_must_choose(http):
    two = workbook_with({"A": CELLS, "B": CELLS}, solver_names("B2:C2", sheet="A") | solver_names("B2:C2", sheet="B"))
    assert http.post("/v1/problems", content=two).json()["data"] == {"needs": "sheet", "sheets": ["A", "B"]}
    refusal = http.post("/v1/problems", params={"sheet": "b"}, content=two)
    data = refusal.json()["data"]
    assert (refusal.status_code, data["needs"], data["sheet"]) == (422, "objective", "B")
    assert [each["cell"] for each in data["cells"]] == ["B!B3", "B!B4"]


def test_a_model_is_defined_on_a_sheet_without_one(client):
    problem = client.upload(
        workbook_with({"Plan": CELLS}),
        variables=["B2", "C2"],
        constraints=["B3<=5.5", "B2:C2=integer"],
        objectives=["max:B4", "max:C2", "min:B3"],
        drop_objectives=["Total"],
    )
    assert client.payoff(problem.id).ideal == {"Gain": 10, "y": 5}


def test_messages_about_the_model_give_the_cells(client, http):
    problem = client.upload(WORKSHOP, objectives=["min:Waste"], constraints=["G9/10>=E9"])
    with pytest.raises(StemwiseError, match=r"'Timber used' \(Plan!E9\)") as caught:
        client.payoff(problem.id)
    assert "variable 'Make Chairs' (Plan!C4) >= 40" in caught.value.detail
    assert http.get(f"/v1/problems/{problem.id}/variables").json()["items"][0]["cell"] == "Plan!B4"
    assert http.get(f"/v1/problems/{problem.id}/constraints").json()["items"][0]["cell"] == "Plan!E9"
    assert client.upload(WORKSHOP, constraints=["B4<=1"]).warnings[0].endswith("'Make Tables' (Plan!B4)")


def test_only_a_model_from_a_workbook_is_exported_as_one(client):
    session = client.start(client.upload(EXAMPLES / "two-products.yaml").id)
    with pytest.raises(StemwiseError, match="did not come from a Solver workbook"):
        client.export(session.id, "workbook")
    with pytest.raises(StemwiseError, match="are for xlsx workbooks"):
        client.upload(EXAMPLES / "two-products.yaml", sheet="Plan")


@pytest.mark.parametrize("format", ["json", "yaml", "lp", "mps", "csv", "xlsx"])
def test_a_problem_is_exported_whole_or_with_one_objective(client, format):
    problem = client.upload(WORKSHOP, objectives=["min:Waste"])
    model = read_model(client.export_problem(problem.id, format), format=format)
    assert (model.signs[:, None] * model.costs.toarray()).tolist() == [[140, 45, 50], [-9, -1.5, -1]]
    single = read_model(client.export_problem(problem.id, format, single_objective="Waste"), format=format)
    assert single.costs.toarray().tolist() == [[9, 1.5, 1]]


def test_any_upload_warns_of_numbers_that_put_accuracy_at_risk(client):
    model = {"objectives": [{"name": "cost", "sense": "min", "terms": {"x": 1e-3, "y": 1e9}}]}
    assert "puts accuracy at risk" in client.upload(model).warnings[0]


def test_the_commands_take_a_workbook_and_give_it_back(stack, tmp_path):
    (tmp_path / "plain.xlsx").write_bytes(workbook_with({"Notes": {"A1": "=1+1"}, "Plan": CELLS}))
    (tmp_path / "accept.yaml").write_text("- {action: accept}")
    model = ["plain.xlsx", "--sheet", "Plan", "--variables", "B2:C2", "--constraint", "B3<=6"]
    model += ["--objective", "max:B2", "--objective", "max:C2", "--objective", "min:B4", "--drop-objective", "Gain"]

    def run(*arguments):
        done = stemwise(*arguments, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        return done.stdout

    solving = ["--method", "stem", "--decisions", "accept.yaml", "--json", "--url", stack.url]
    session = json.loads(run("solve", *model, *solving, "-o", "solved.xlsx", "--to", "workbook"))
    run("export", session["id"], "--format", "workbook", "-o", "again.xlsx", "--url", stack.url)
    for name in ("solved.xlsx", "again.xlsx"):
        values = saved_values((tmp_path / name).read_bytes())
        assert [values[cell] for cell in ("B2", "C2", "B3")] == pytest.approx([3, 3, 6])
    converted = json.loads(run("convert", model[0], "-", *model[1:], "--to", "json", "--single-objective", "y"))
    assert [objective["name"] for objective in converted["objectives"]] == ["y"]


def test_a_portfolios_variance_by_mmult_is_minimised(client):
    cells = {"B2": [0.5, 0.5], "B4": [4, 1], "B5": [1, 2], "A8": ["Invested", "=SUM(B2:C2)"], "A7": "Risk"}
    cells["B7:B7"] = "{=MMULT(MMULT(B2:C2,B4:C5),TRANSPOSE(B2:C2))}"
    problem = client.upload(solver_workbook(cells, "B2:C2", "min:B7", [("B8", "=", 1)]), objectives=["max:gain=B2"])
    assert client.payoff(problem.id).ideal == pytest.approx({"Risk": 1.75, "gain": 1}, abs=1e-6)
    assert read_model(client.export_problem(problem.id, "yaml"), format="yaml").kind == "nonlinear"
    session = client.start(problem.id)
    assert saved_values(client.export(session.id, "workbook"))["B7"] == pytest.approx(
        session.current.objectives["Risk"]
    )
