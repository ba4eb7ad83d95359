"""A session with the default method, on the example whose values are published."""

import json
from itertools import pairwise

import pytest
from playwright.sync_api import expect

from tests.api.web.planner import as_number

FIRST, SECOND = [4.0247, -8.0494], [2.0247, -4.0494]
RELAX = {"action": "relax", "relax": {"f1": 2}}


def amounts(changes):
    return [0 if text == "no change" else as_number(text.split()[0]) for text in changes.all_inner_texts()]


def test_improved_stem_from_the_example_to_the_published_plan_and_its_export(planner):
    page = planner.page
    planner.open()
    planner.button("Two products").click()
    planner.choose_published_weights("improved-stem")
    planner.button("Start the session").click()
    assert planner.values("Plan 1") == FIRST
    expect(planner.card("Plan 1")).to_contain_text("Proved efficient")
    share = float(page.get_by_role("meter", name="f1").get_attribute("aria-valuenow"))
    assert share == pytest.approx(100 * (4.0247 + 30) / 36, abs=0.01)
    assert planner.rows("Payoff table")[:2] == [["Best in f1", "6", "−12"], ["Best in f2", "−30", "6"]]

    page.get_by_role("slider", name="f1 to give up").fill("2")
    expect(page.get_by_role("list", name="In return")).to_contain_text("4 better")
    curve, _ = planner.traces("What giving up f1 buys")
    assert (curve["y"][0], curve["y"][-1]) == pytest.approx((-8.0494, 6), abs=1e-3)
    planner.button("Propose the next plan").click()
    assert planner.values("Plan 2") == SECOND
    expect(planner.card("Plan 2").get_by_role("listitem")).to_contain_text(["2 worse", "4 better"])
    assert [line["y"][1] for line in planner.traces("The plans so far")] == pytest.approx([0.2195, 0.4417], abs=1e-3)

    planner.button("Accept this plan").click()
    expect(planner.card("This plan is accepted")).to_be_visible()
    page.reload()
    assert planner.values("Plan 2") == SECOND
    name, content = planner.download("Export as JSON")
    assert name.endswith(".json")
    assert json.loads(content)["solution"]["variables"] == pytest.approx({"x1": 0, "x2": 1.0123}, abs=1e-4)


def test_the_prices_the_front_and_the_variables_explain_the_plan(planner):
    planner.open_session("two-products")
    planner.tab("Prices")
    assert planner.rows("Exchange rates") == [["f1", "–", "2"], ["f2", "0.5", "–"]]

    planner.tab("Front")
    front, plan = planner.traces("The front")
    assert front["x"] + front["y"] == pytest.approx([6, 0, -30, -12, 0, 6], abs=1e-6)
    assert plan["x"] + plan["y"] == pytest.approx(FIRST, abs=1e-4)

    variables = planner.tab("Variables")
    assert [(name, as_number(value)) for name, value, *_ in planner.rows("Variables")] == [
        ("x1", 0),
        ("x2", pytest.approx(2.0123, abs=1e-4)),
    ]
    variables.get_by_role("searchbox").fill("X1")
    expect(variables.get_by_role("rowheader")).to_have_text(["x1"])
    variables.get_by_label("Hide zeros").check()
    expect(variables).to_contain_text("No variable matches")


def test_many_variables_come_a_page_at_a_time(planner):
    names = [f"x{index}" for index in range(2000)]
    objectives = [{"name": sense, "sense": sense, "terms": dict.fromkeys(names, 1)} for sense in ("min", "max")]
    model = {"variables": [{"name": name, "upper": 1} for name in names], "objectives": objectives}
    planner.open_session(model, method="reference-point")
    variables = planner.tab("Variables")
    expect(variables).to_contain_text("1–15 of 2,000")
    planner.button("Next").click()
    expect(variables.get_by_role("rowheader")).to_have_text(names[15:30])
    variables.get_by_role("searchbox").fill("x199")
    expect(variables.get_by_role("rowheader")).to_have_text(["x199", *names[1990:]])


def test_a_branch_goes_its_own_way_and_is_compared_with_the_original(planner):
    page = planner.page
    planner.open_session("two-products", RELAX)
    planner.button("Compare Plan 1").click()
    assert planner.rows("Variables compared") == [["x2", "2.0123", "1.0123", "−1"]]

    planner.button("Branch from Plan 1").click()
    assert planner.values("Plan 1") == FIRST
    page.get_by_role("radiogroup", name="Give up some").get_by_text("f2").click()
    page.get_by_label("Amount").fill("2")
    planner.button("Propose the next plan").click()
    assert planner.values("Plan 2") == [5.0247, -10.049]
    expect(planner.card("History")).to_contain_text("Relax f2 2")
    planner.tab("Compare")
    assert planner.rows("Objectives compared")[0] == ["f1", "2.0247", "5.0247", "3 better"]

    page.get_by_role("link", name="Branched from another session").click()
    expect(planner.card("History")).to_contain_text("Relax f1 2")
    assert planner.values("Plan 2") == SECOND


def test_the_preview_of_a_percentage_with_a_hold_is_the_plan_that_follows(planner):
    page = planner.page
    planner.open_session("production-plan", method="stem", options={"scaling": "range"})
    page.get_by_role("radiogroup", name="Give up some").get_by_text("emissions").click()
    expect(planner.card("Plan 1")).to_contain_text("Nadirs are estimates")
    expect(page.locator(".notice")).to_have_count(0)
    page.get_by_label("Hold cost").check()
    page.get_by_label("Amount").fill("2%")
    promised = page.get_by_role("list", name="In return").locator(".change")
    expect(promised.last).to_contain_text("better")
    gains = amounts(promised)
    planner.button("Propose the next plan").click()
    expect(planner.card("History")).to_contain_text("Relax emissions 2%; hold cost")
    cost, _, *others = amounts(planner.card("Plan 2").locator(".change"))
    payoff = planner.session()["payoff"]
    for name, gain, got in zip(("cost", "on_time", "overtime"), gains, (cost, *others), strict=True):
        tolerance_and_rounding = 1.2e-3 * abs(payoff["ideal"][name] - payoff["nadir"][name])
        assert got == pytest.approx(gain, abs=tolerance_and_rounding)


def test_an_integer_models_preview_is_dots_and_promises_only_what_was_solved(planner):
    variables = [{"name": name, "type": "integer"} for name in "xy"]
    objectives = [{"name": name, "sense": "max", "terms": {name: 1}} for name in "xy"]
    model = {"variables": variables, "objectives": objectives, "constraints": [{"expression": "x + y <= 4"}]}
    planner.open_session(model, method="stem")
    assert planner.traces("What giving up x buys")[0]["mode"] == "markers"
    planner.page.get_by_label("Amount").fill("1.55")
    expect(planner.page.get_by_role("list", name="In return")).to_contain_text("1 better")
    expect(planner.card("What next?")).to_contain_text("the nearest amount that was solved")


def test_a_refused_decision_keeps_what_was_typed_and_a_stale_one_catches_up(planner):
    planner.expected_refusals = {"409"}
    session = planner.open_session("two-products")
    amount = planner.page.get_by_label("Amount")
    amount.fill("-1")
    amount.press("Enter")
    expect(amount).to_have_accessible_description("This cannot be negative.")
    expect(amount).to_have_value("-1")

    planner.decide_elsewhere(session, RELAX)
    planner.button("Accept this plan").click()
    expect(planner.page.get_by_role("alert")).to_contain_text("answered elsewhere")
    assert planner.values("Plan 2") == SECOND
    assert planner.session()["status"] == "waiting"


def test_a_double_click_decides_once(planner):
    planner.open_session("two-products")
    planner.page.get_by_label("Amount").fill("2")
    planner.button("Propose the next plan").evaluate("button => { button.click(); button.click() }")
    assert planner.values("Plan 2") == SECOND
    assert planner.session()["iteration"] == 2


def test_many_objectives_with_long_names_stay_apart_and_within_the_page(planner):
    names = [f"Overtime hours at the northern assembly plant, shift {number}" for number in range(8)]
    objectives = [{"name": name, "sense": "max", "terms": {f"x{at}": 1}} for at, name in enumerate(names)]
    variables, total = [{"name": f"x{at}"} for at in range(8)], {"terms": {f"x{at}": 1 for at in range(8)}, "upper": 80}
    planner.open_session({"variables": variables, "objectives": objectives, "constraints": [total]}, method="stem")
    page = planner.page
    page.get_by_role("combobox", name="Give up some").select_option(names[5])
    page.get_by_label("Amount").fill("7")
    page.keyboard.press("Enter")
    assert planner.values("Plan 2") == pytest.approx([11] * 5 + [3] + [11] * 2)
    labels = page.get_by_role("img", name="The plans so far").locator(".ytick text")
    expect(labels).to_have_count(8)
    boxes = [label.bounding_box() for label in labels.all()]
    assert all(above["y"] + above["height"] <= below["y"] for above, below in pairwise(boxes))
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
