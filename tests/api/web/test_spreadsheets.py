"""From a planner's own spreadsheet to a plan: the template, what was read, and Solver workbooks."""

import pytest
from playwright.sync_api import expect

from tests.support.workbooks import saved_values, solver_names, solver_workbook, workbook_with

CELLS = {
    "B1": ["Chairs", "Tables"],
    "A2": ["Make", 0, 0],
    "A3": ["Profit", 3, 5, "=SUMPRODUCT(B3:C3,B2:C2)"],
    "A4": ["Waste", 1, 4, "=SUMPRODUCT(B4:C4,B2:C2)"],
    "A5": ["Hours", 1, 1, "=SUMPRODUCT(B5:C5,B2:C2)", 10],
    "A7": "Ask Ann before changing this",
}
LIMITS = [("D5", "<=", "E5")]


def mark(planner, label, aim):
    planner.page.get_by_role("radiogroup", name=label).get_by_text(aim, exact=True).click()


def test_from_a_solver_workbook_to_the_same_workbook_with_the_plan_in_it(planner):
    planner.open()
    planner.upload("shop.xlsx", solver_workbook(CELLS, "B2:C2", "max:D3", LIMITS))
    profit = planner.page.get_by_role("radiogroup", name="Profit")
    expect(profit.get_by_role("radio", checked=True)).to_have_accessible_name("Maximise")
    expect(planner.page.get_by_text("1 objective. A session needs two or more.")).to_be_visible()
    mark(planner, "Waste", "Minimise")
    planner.button("Continue").click()
    expect(planner.card("The model")).to_contain_text("The model is feasible")
    assert [row[1:] for row in planner.rows("Objectives")] == [["Maximise", "", "0", "50"], ["Minimise", "", "40", "0"]]

    planner.button("Start the session").click()
    first = planner.values("Plan 1")
    planner.page.get_by_role("radiogroup", name="Give up some").get_by_text("Profit").click()
    planner.page.get_by_label("Amount").fill(f"{first[0] - 32:.4f}".replace(".", ","))
    planner.page.keyboard.press("Enter")
    assert planner.values("Plan 2") == pytest.approx([32, 13], abs=0.01)
    planner.button("Accept this plan").click()
    name, content = planner.download("Download your workbook")
    saved = saved_values(content)
    assert name.endswith(".xlsx") and saved["A7"] == CELLS["A7"]
    assert [saved["B2"], saved["C2"]] == pytest.approx([9, 1], abs=0.01)
    assert saved_values(planner.download("Export as Your workbook")[1]) == saved


def test_the_sheet_is_chosen_and_objectives_are_added_and_taken_away(planner):
    planner.expected_refusals = {"422"}
    names = solver_names("B2:C2", None, LIMITS) | solver_names("B2:C2", "max:D3", LIMITS, sheet="<b>June")
    planner.open()
    planner.upload("shop.xlsx", workbook_with({"Plan": CELLS, "<b>June": CELLS}, names))
    planner.button("Plan").click()
    planner.button("Continue").click()
    expect(planner.page.get_by_role("alert")).to_contain_text("mark a cell")
    planner.button("Another sheet").click()
    planner.button("<b>June").click()
    for label, aim in {"Profit": "No", "Waste": "Minimise", "Hours": "Maximise"}.items():
        mark(planner, label, aim)
    planner.button("Continue").click()
    assert [row[:2] for row in planner.rows("Objectives")] == [["Waste", "Minimise"], ["Hours", "Maximise"]]
    expect(planner.page.get_by_text("Sheet “<b>June”")).to_be_visible()


def test_a_refused_table_gets_the_layout_and_the_template_shows_what_was_read(planner):
    planner.expected_refusals = {"422"}
    planner.open()
    assert planner.rows("The layout of a table")[1][:5] == ["2", "profit", "45", "80", "max"]
    planner.upload("prices.csv", "item,price\nchair,45\n")
    mine = planner.card("Your model")
    expect(mine.get_by_role("alert")).to_contain_text("'item', 'price'")
    expect(mine.get_by_role("table", name="The layout of a table")).to_be_visible()
    with planner.page.expect_download() as started:
        mine.get_by_role("button", name="Excel template").click()
    planner.upload(started.value.suggested_filename, started.value.path().read_bytes())
    assert planner.rows("Variables") == [
        ["chairs", "Integer", "0 to 40", "45", "1"],
        ["tables", "Integer", "≥ 0", "80", "3"],
    ]
    planner.tab("Constraints")
    assert planner.rows("Constraints")[0] == ["wood", "5\xa0chairs +\xa020\xa0tables", "≤ 400"]
