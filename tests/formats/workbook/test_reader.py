"""Solver's names, the user's options and the labels give the model that the planner means."""

import datetime
from math import inf

import pytest

from stemwise.formats.reading import read_file, read_model
from stemwise.formats.workbook.reader import Request
from tests.formats.workbook.support import bounds, optimum, refusal, rows
from tests.formats.workbooks import repacked
from tests.support.workbooks import solver_names, solver_workbook, workbook_with

CELLS = {
    "B1": ["Tables", "Chairs", "Used"],
    "A2": ["Make", 1, 2],
    "A3": ["Wood", 3, 1, "=SUMPRODUCT(B2:C2,B3:C3)", "<=", 12],
    "A4": ["Hours", 1, 2, "=SUMPRODUCT(B2:C2,B4:C4)+1", "<=", 10],
    "A6": ["Profit:", "=5*B2+4*C2-1"],
    "A7": ["Waste", "=B2+C2"],
}
LIMITS = [("D3:D4", "<=", "F3:F4")]


def workbook(constraints=LIMITS, cells=(), objective="max:B6", **settings):
    return solver_workbook(CELLS | dict(cells), "B2:C2", objective, constraints, **settings)


def goals(model):
    return [(each.name, each.sense) for each in model.objectives]


def test_a_model_is_named_by_its_labels():
    model = read_model(workbook())
    assert (model.name, model.variables, model.warnings) == ("Plan", ["Make Tables", "Make Chairs"], [])
    assert rows(model) == {"Wood Used": (-inf, [3, 1], 12), "Hours Used": (-inf, [1, 2], 9)}
    assert (goals(model), optimum(model)[0]) == ([("Profit", "max")], pytest.approx(26))


def test_a_cell_tells_apart_what_labels_do_not():
    cells = {"A2": ["Make`\n now", 0, 0], "B4": 0, "F8": "=SUM(B2:C2,B4,Data!B2)"}

    def add_month(book):
        sheet = book.get_worksheet_by_name("Data")
        sheet.write("B1", datetime.date(2026, 5, 1), book.add_format({"num_format": "mmm yy"}))

    data = solver_workbook(cells, "B2:C2,B4,C2", "min:F8", sheets={"Data": {}}, finish=add_month)
    model = read_model(data, variables=["Data!B2"], sheet="Plan")
    assert model.variables == ["Make' now (B2)", "Make' now (C2)", "B4", "2026-05-01"]
    assert goals(model) == [("F8", "min")]


@pytest.mark.parametrize(
    ("constraints", "settings", "expected", "integer"),
    [
        ([], {}, [[0, inf], [0, inf]], [0, 0]),
        ([], {"neg": 2}, [[-inf, inf], [-inf, inf]], [0, 0]),
        ([("B2", ">=", -4), ("B2:C2", "<=", "F3:F4")], {}, [[-4, 12], [0, 10]], [0, 0]),
        ([("F3", ">=", "B2"), ("C2", "=", "F4/2")], {}, [[0, 12], [5, 5]], [0, 0]),
        ([("B2", "int"), ("C2", "bin")], {"neg": 2}, [[-inf, inf], [0, 1]], [1, 1]),
        ([("B2", "int"), ("C2", "bin")], {"rlx": 1}, [[0, inf], [0, 1]], [0, 0]),
        ([("B2", "<=", 3), ("B2:C2", "bin")], {"num": 1}, [[0, 3], [0, inf]], [0, 0]),
    ],
)
def test_bounds_and_types(constraints, settings, expected, integer):
    model = read_model(workbook(constraints, **settings))
    assert (bounds(model), model.integer.tolist(), model.constraints) == (expected, integer, [])


def test_rows_with_variables_on_either_side():
    model = read_model(workbook([("D3", "<=", 9), ("D3", ">=", 2), ("F4", ">=", "D4"), ("B2", "<=", "C2")]))
    assert rows(model) == {
        "Wood Used": (2, [3, 1], 9),
        "Hours Used": (-inf, [1, 2], 9),
        "Make Tables": (-inf, [1, -1], 0),
    }


def test_a_constraint_without_variables_is_told_of():
    assert "limits nothing" in read_model(workbook([*LIMITS, ("F4", "<=", "F3")])).warnings[0]
    model = read_model(workbook([*LIMITS, ("F3", "<=", "F4")]))
    assert "no plan can meet it" in model.warnings[0] and optimum(model)[0] is None


def test_all_different_is_a_permutation():
    data = solver_workbook({"B4": "=B2*5+C2*9+D2*7"}, "B2:D2", "max:B4", [("B2:D2", "dif")])
    assert optimum(read_model(data))[1][:3] == pytest.approx([1, 3, 2])


def test_a_value_to_reach_is_an_equation_and_no_objective():
    data = workbook(objective="value:B6", val=19)
    assert refusal(data).data["needs"] == "objective"
    assert rows(read_model(data, objectives=["min:Waste"]))["Profit"] == (20, [5, 4], 20)


@pytest.mark.parametrize(
    ("requests", "expected"),
    [
        (["min:B7"], [("Profit", "max"), ("Waste", "min")]),
        (["min:Waste", "min:Wood Used"], [("Profit", "max"), ("Waste", "min"), ("Wood Used", "min")]),
        (["min:scrap=Plan!$B$7"], [("Profit", "max"), ("scrap", "min")]),
        (["min:offcuts"], [("Profit", "max"), ("offcuts", "min")]),
        (["max:Make Chairs"], [("Profit", "max"), ("Make Chairs", "max")]),
        (["max:pieces=SUM(B2:C2)"], [("Profit", "max"), ("pieces", "max")]),
        (["min:Profit"], [("Profit", "min")]),
        (["min:Plan!B6"], [("Profit", "min")]),
        (["max:gain=B6"], [("gain", "max")]),
    ],
)
def test_further_objectives(requests, expected):
    assert goals(read_model(workbook(names={"Offcuts": "Plan!$B$7"}), objectives=requests)) == expected


def test_an_objective_that_cannot_be_read_can_be_dropped():
    data = workbook(cells={"B6": "=MYMACRO(B2)"})
    assert goals(read_model(data, objectives=["min:B7"], drop_objectives=["Profit"])) == [("Waste", "min")]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"objectives": ["min:Wast"]}, "did you mean 'Waste'"),
        ({"objectives": ["min:F3"]}, "cell F3: objective 'min:F3': it does not depend on the variable cells"),
        ({"objectives": ["min:D3:D4"]}, "an objective is one cell"),
        ({"objectives": ["min:Profit=B7"]}, "duplicate"),
        ({"objectives": ["B7"]}, "write min: or max:"),
        ({"drop_objectives": ["Proft"]}, "did you mean 'Profit'"),
        ({"sheet": "Plam"}, "did you mean 'Plan'"),
        ({"variables": ["1+1"]}, "it must name cells"),
        ({"variables": ["Nowhere!B2"]}, "there is no sheet 'Nowhere'"),
        ({"constraints": ["D3<5"]}, "write it as D5:D9<=F5:F9"),
        ({"constraints": ["D3:D4<=F3:F5"]}, "cell D3: constraint 'D3:D4<=F3:F5': the sides differ in size"),
        ({"constraints": ["D3=integer"]}, "cell D3: only a variable cell can be integer"),
        ({"constraints": ["D3<=E3"]}, "cell E3: it holds the text '<='"),
    ],
)
def test_a_wrong_option_is_explained(options, message):
    assert message in refusal(workbook(), **options).detail


def test_typed_constraints_add_to_solvers():
    model = read_model(workbook(), constraints=["1 ≤ B2:C2 <= 2.5", "SUM(B2:C2)>=3", "C2 = INT"])
    assert (bounds(model), model.integer.tolist()) == ([[1, 2.5], [1, 2.5]], [False, True])
    assert rows(model)["c3"] == (3, [1, 1], inf)


def test_constants_count_by_their_saved_results_unless_those_are_placeholders():
    assert rows(read_model(workbook(cells={"F3": ("=MYMACRO()", 15)})))["Wood Used"][2] == 15
    assert rows(read_model(workbook(cells={"F3": "=F4*2"})))["Wood Used"][2] == 20
    assert refusal(workbook(cells={"F3": "=MYMACRO()"})).data["cell"] == "F3"


def test_a_saved_result_that_differs_is_refused():
    assert read_model(workbook(cells={"B6": ("=5*B2+4*C2", 13)})).costs.toarray().tolist() == [[5, 4]]
    error = refusal(workbook(cells={"B6": ("=5*B2+4*C2", 13.001)}))
    assert error.data["cell"] == "B6" and "gives 13 here, but the workbook has saved 13.001" in error.detail


def test_a_blank_variable_cell_counts_in_an_average_once_it_has_a_plan():
    data = solver_workbook({"B2": 4, "B4": ("=AVERAGE(B2:C2)", 4)}, "B2:C2", "min:B4")
    assert read_model(data).costs.toarray().tolist() == [[0.5, 0.5]]


def test_a_shared_formula_moves_with_its_cell():
    def share(xml):
        xml = xml.replace(b"<f>$B$2*B3+$C$2*C3</f>", b'<f t="shared" ref="D3:D4" si="0">$B$2*B3+$C$2*C3</f>')
        return xml.replace(b"<f>1</f>", b'<f t="shared" si="0"/>')

    model = read_model(repacked(workbook(cells={"D3": "=$B$2*B3+$C$2*C3", "D4": "=1"}), share))
    assert model.matrix.toarray().tolist() == [[3, 1], [1, 2]]


def test_the_cells_on_offer_begin_with_the_totals():
    cells = {"A9": ["Part", "=B2*2"], "A10": ["Whole", "=B9+1"], "A11": ["Odd", "=ROUND(B2,0)"], "H13": "=B2"}
    summary = read_file(workbook(cells=cells), Request()).summary
    assert [each.label for each in summary.cells] == ["Profit", "Waste", "Whole", "Part", "Wood Used", "Hours Used"]


def test_a_running_total_is_not_multiplied_out_once_that_would_outgrow_the_workbook():
    def model(periods):
        cells = {f"A{row}": [0, f"=B{row - 1}+A{row}-2", f"=A{row}*{1 + row % 3}"] for row in range(2, periods + 2)}
        stock = [(f"B2:B{periods + 1}", ">=", 0)]
        return read_model(solver_workbook(cells | {"E1": "=SUM(C:C)"}, f"A2:A{periods + 1}", "min:E1", stock))

    assert len(model(99).variables) == 99
    long = model(1500)
    assert long.matrix.nnz < 30 * 1500
    assert optimum(long)[0] == pytest.approx(2 * 3 + 2 * 1499)  # Only the first period cannot buy at a price of 1.


TABLE = {
    "A1": ["name", "x", "y", "sense", "limit"],
    "A2": ["f", 1, 2, "max"],
    "A3": ["g", 2, 1, "min"],
    "A4": ["c", 3, 4, "<=", 5],
}


def test_a_table_of_several_objectives_stays_a_table_beside_a_solver_model():
    data = workbook(sheets={"model": TABLE})
    assert read_model(data).variables == ["x", "y"] and "was read as a table" in read_model(data).warnings[0]
    assert read_model(data, sheet="Plan").variables == ["Make Tables", "Make Chairs"]


def test_the_remains_of_a_solver_model_do_not_hide_a_table():
    model = read_model(workbook_with({"Plan": TABLE | {"A3": ["h", 1, 1, ">=", 0]}}, solver_names("#REF!")))
    assert model.variables == ["x", "y"] and "Solver model could not be read" in model.warnings[0]


def test_the_sheet_option_picks_among_tables():
    data = workbook_with({"a": TABLE, "b": TABLE | {"B1": "z"}})
    assert read_model(data, sheet="b").variables == ["z", "y"]
