"""Models in CSV and xlsx, laid out as people lay them out."""

import datetime

import pytest

from tests.formats.support import INF, bounds, costs, integers, meaning, read, refusal, rows
from tests.formats.workbooks import add_model, repacked, workbook

CLEAN = """\
name,x,y,sense,limit
profit,1.5,1200,max,
wood,2,,<=,4000.5
sets,1,-4,>=,0
upper,40,,,
type,integer,,,
"""
SAME = {
    "semicolons and decimal commas": "name;x;y;sense;limit\nprofit;1,5;1.200;max\nwood;2;;<=;4.000,5\nsets;1;-4;>=;0\n"
    "upper;40\ntype;integer",
    "a declared delimiter": "sep=|\n" + CLEAN.replace(",", "|"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces around cells": CLEAN.replace(",", " , "),
    "formatted numbers": CLEAN.replace("1200", '"$1,200"').replace("-4", "(4)").replace("2,,", "200%,-,"),
    "a title and empty rows": "Plan for 2026, second draft\n,,,,\n\n" + CLEAN.replace("\n", "\n,,,,\n"),
    "an empty first column": "," + CLEAN.replace("\n", "\n,"),
    "letter case and signs": CLEAN.replace("max", "Maximise").replace("<=", "≤").replace(">=", "=>")
    .replace("name", "NAME").replace("upper", "Upper Bound").replace("integer", "Int"),
    "full-width words": CLEAN.replace("max", "ｍａｘ").replace("<=", "＜＝").replace("upper", "ｕｐｐｅｒ"),
    "no headings but the variables": CLEAN.replace("name,x,y,sense,limit", ",x,y,,"),
    "a repeated header": CLEAN.replace("sets", "name,x,y,sense,limit\nsets"),
    "sense and limit first": "name,sense,limit,x,y\nprofit,max,,1.5,1200\nwood,<=,4000.5,2\nsets,>=,0,1,-4\n"
    "upper,,,40\ntype,,,integer",
    "bounds above the header": "upper,40\n" + CLEAN.replace("upper,40,,,\n", ""),
}  # fmt: skip


def test_the_plain_layout():
    model = read(CLEAN)
    assert costs(model) == {"profit": {"x": 1.5, "y": 1200}}
    assert rows(model) == {"wood": (-INF, {"x": 2}, 4000.5), "sets": (0, {"x": 1, "y": -4}, INF)}
    assert (bounds(model), integers(model)) == ({"x": (0, 40), "y": (0, INF)}, ["x"])


@pytest.mark.parametrize("variant", SAME)
def test_other_spellings_give_the_same_model_without_warnings(variant):
    model = read(SAME[variant])
    assert (meaning(model), model.warnings) == (meaning(read(CLEAN)), [])


def test_what_a_solver_sheet_also_holds_is_left_out_aloud():
    model = read(
        "Workshop\n,x,y,Total,,Available,Notes\nSolution,3,4\nprofit,1.5,1200,4804.5,max\nConstraints\n"
        "wood,2,,6,<=,4000.5,from the yard\nsets,1,-4,-13,>=,0\nMaximum,40\ntype,integer"
    )
    assert meaning(model) == meaning(read(CLEAN))
    assert "'Total', 'Notes'" in model.warnings[0] and "'Solution', 'Constraints'" in model.warnings[1]


def test_variables_between_name_and_sense_may_have_any_name():
    model = read("name,x,weight,`total`,2026,sense,weight\nf,1,2,3,4,min,5")
    assert (costs(model), model.objectives[0].weight) == ({"f": {"x": 1, "weight": 2, "total": 3, "2026": 4}}, 5)


def test_ranges_open_bounds_and_rows_without_names():
    model = read("name,x,sense,limit,lower,upper\nf,1,min\n,1,between,,1,2\nupper,2,<=,,,3\nlower,none\nupper,∞")
    assert rows(model) == {"c1": (1, {"x": 1}, 2), "upper": (-INF, {"x": 2}, 3)}
    assert bounds(model) == {"x": (-INF, INF)}


def test_columns_may_come_in_reverse_and_a_row_called_max_is_doubted():
    model = read("limit,sense,y,x,name\n,min,2,1,f\n,,4,,Max\n,,,my plan,model")
    assert (model.name, costs(model), bounds(model)["y"]) == ("my plan", {"f": {"x": 1, "y": 2}}, (0, 4))
    assert model.warnings[0].startswith("line 3: row 'Max' has no sense")


def test_an_ambiguous_number_needs_the_decimal_option():
    text = "name;x;sense\n1.1;1.200;min"
    assert refusal(text).startswith("line 2, cell B2: '1.200' may be 1.2 or 1200")
    assert [read(text, decimal=mark).costs[0, 0] for mark in ("point", "comma")] == [1.2, 1200]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1200", "12oo", "line 2, cell C2: '12oo' is not a number"),
        ("1200", "inf", "line 2, cell C2: the number must be finite"),
        ("1.5", "1,5", "line 2, cell D2: '1200' is not a sense"),
        ("4000.5", "4,000.5", "line 3, cell F3: this number's column has no heading"),
        ("4000.5", "", "line 3, cell E3: constraint 'wood' needs a limit"),
        ("<=", "", "line 3, cell D3: row 'wood' has numbers but no sense"),
        ("max,", "max,9", "line 2, cell E2: a limit has no meaning for an objective"),
        ("sets", "wood", "line 4, cell A4: constraint 'wood': the name is a duplicate"),
        ("x,y", "x,x", "line 1, cell C1: variable 'x': the name is a duplicate"),
        ("x,y", "x,", "line 2, cell C2: this number's column has no heading"),
        ("upper,40", "upper,?", "line 5, cell B5: '?' is not a number"),
        ("type,integer", "ub,3", "line 6: a second row gives the variables' upper"),
        ("integer", "round", "line 6, cell B6: 'round' is not a type"),
        ("wood", '"wood', "line 3: this is not valid CSV"),
        ("name,x,y,sense,limit\n", "", "line 1: no header comes before this row"),
    ],
)
def test_a_fault_is_named_with_its_cell(old, new, message):
    assert refusal(CLEAN.replace(old, new), "csv").startswith(message)


def test_a_workbook_gives_the_saved_results_of_formulas_and_names_its_other_sheets():
    def fill(book):
        book.add_worksheet("prices").write("A1", 3)
        add_model(book).write_formula("E3", "=prices!A1*2", None, 6)
        add_model(book, "old").hide()

    model = read(workbook(fill))
    assert rows(model) == {"c": (-INF, {"x": 3, "y": 4}, 6)}
    assert "'old' is hidden" in model.warnings[0] and "not read: 'prices'" in model.warnings[1]


def test_two_models_in_a_workbook_need_a_choice():
    assert "each look like a model" in refusal(workbook(lambda book: [add_model(book, name) for name in "ab"]))
    assert read(workbook(lambda book: [add_model(book, name) for name in ("a", "Model")])).variables == ["x", "y"]


@pytest.mark.parametrize(
    ("fill", "message"),
    [
        (lambda book, sheet: sheet.write_formula("B3", "=1/0", None, "#DIV/0!"), "'#DIV/0!' is an error"),
        (lambda book, sheet: sheet.write_boolean("B3", True), "'TRUE' is a truth value"),
        (
            lambda book, sheet: sheet.write(
                "B3", datetime.date(2026, 5, 1), book.add_format({"num_format": "dd. mmm"})
            ),
            "'2026-05-01' is a date",
        ),
    ],
)
def test_a_cell_that_only_looks_like_a_number_is_refused(fill, message):
    assert refusal(workbook(lambda book: fill(book, add_model(book)))).startswith(f"sheet 'plan', cell B3: {message}")


def test_a_formula_without_a_saved_result_is_not_zero():
    def table(formula):
        return workbook(lambda book: add_model(book).write_formula("B3", formula))

    assert rows(read(table("=ROUND(C3/3,0)+B2"))) == rows(read(table("=2")))
    assert read(table("=C3+1")).matrix.toarray().tolist() == [[5, 4]]
    emptied = repacked(table("=1+2"), lambda xml: xml.replace(b"</f><v>0</v>", b"</f><v/>"))
    assert read(emptied).matrix.toarray().tolist() == [[3, 4]]
    assert "cell B3: '=…' is a formula whose result was not saved" in refusal(table("=MYMACRO(1)"))


def test_a_number_format_with_words_is_not_a_date():
    style = {"num_format": '[Red]0.0 "days"'}
    assert rows(read(workbook(lambda book: add_model(book).write("E3", 7, book.add_format(style)))))["c"][2] == 7


def test_an_old_workbook_is_told_how_to_become_a_new_one():
    assert "save it as plain .xlsx" in refusal(b"\xd0\xcf\x11\xe0" + bytes(600), code="unsupported")
