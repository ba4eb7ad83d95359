"""Numbers typed on the page follow the tables' rules."""

import json
import random
from pathlib import Path

import pytest
from playwright.sync_api import expect

from stemwise.formats.grid.numbers import readings

CASES = json.loads((Path(__file__).parents[2] / "formats/grid/number_cases.json").read_text(encoding="utf-8"))
PIECES = [*"0157..,, '-+()%$€eE", *"−–．，％￥\u00a0\u202f\u200e’３٣", "000", "234", "12", "inf", "∞", "x"]
BUDGET = {
    "variables": [{"name": name} for name in "xy"],
    "objectives": [
        {"name": "profit", "sense": "max", "unit": "EUR", "terms": {"x": 1}},
        {"name": "service", "sense": "max", "unit": "%", "terms": {"y": 1}},
    ],
    "constraints": [{"expression": "x + 100 y <= 10000"}],
}


def in_browser(planner, function, inputs):
    """`function` is JavaScript that sees the page's modules as `numbers` and `format`."""
    planner.open()
    load = "await Promise.all(['numbers', 'format'].map((name) => import(`./static/core/${name}.js`)))"
    script = f"async (inputs) => {{ const [numbers, format] = {load}; return JSON.parse(inputs).map({function}) }}"
    return planner.page.evaluate(script, json.dumps(inputs))


def test_every_text_has_the_readings_that_it_has_in_a_table(planner):
    draw = random.Random(0)
    texts = {"".join(draw.choices(PIECES, k=draw.randint(1, 6))).strip() for _ in range(8000)}
    texts = sorted(texts | {case["text"] for case in CASES})
    found = in_browser(planner, "(text) => numbers.readings(text)", texts)
    assert sum(map(bool, found)) > 500
    assert {text: got for text, got in zip(texts, found, strict=True) if got != readings(text)} == {}


def test_whatever_the_page_prints_is_read_back(planner):
    draw = random.Random(0)
    values = [float(f"{draw.randint(-99_999, 99_999)}e{draw.randint(-14, 16)}") for _ in range(1000)]
    values += [1000, 1.125, -1250, 1.234e-9, 1.23e20, *range(990, 1020)]
    both = "(value) => [format.number(value), `${value}`].map((text) => numbers.typedNumber(text).value)"
    assert [list(map(float, pair)) for pair in in_browser(planner, both, values)] == [[each] * 2 for each in values]


def test_a_text_with_two_readings_is_refused_with_a_spelling_for_each(planner):
    texts = ["1.000", "-2.400", "100.050", "$10.500"]
    assert [fault.partition("may be ")[2].partition(". ")[0] for fault in faults(planner, texts)] == [
        "1 or 1000",
        "-2.4 or -2400",
        "100.05 or 100050",
        "$10.5 or $10500",
    ]
    assert all(faults(planner, ["1,2,3", "0x10", "1e999", "inf", "NaN", "5 5", "--1"]))


def faults(planner, texts):
    return in_browser(planner, "(text) => numbers.typedNumber(text).fault", texts)


def test_an_amount_to_give_up(planner):
    page = planner.page
    planner.open_session(BUDGET, method="stem", options={"scaling": "range"})
    assert planner.values("Plan 1") == [5000, 50]
    amount, returns = page.get_by_label("Amount"), page.get_by_role("list", name="In return")
    for text, gain in {"75,5": 0.755, "1,000": 10, "2,5 %": 1.25, "1 200 EUR": 12}.items():
        amount.fill(text)
        expect(returns).to_contain_text(f"{gain} % better")

    amount.fill("1.000")
    amount.press("Enter")
    expect(amount).to_have_accessible_description("“1.000” may be 1 or 1000. Type the one that you mean.")
    amount.fill("1,000")
    expect(amount).to_have_accessible_description("Read as 1000, not 1.")
    amount.press("Enter")
    assert planner.values("Plan 2") == [4000, 60]

    planner.tab("Several at once")
    planner.group("Relax").get_by_label("profit").fill("2,5%")
    planner.button("Relax").click()
    assert planner.values("Plan 3") == [3900, 61]


def test_a_level_may_be_typed_with_its_unit_even_where_that_is_a_percent_sign(planner):
    planner.open_session(BUDGET, method="reference-point")
    planner.group("Levels").get_by_label("profit").fill("2.450,0 EUR")
    planner.group("Levels").get_by_label("service").fill("75,5 %")
    planner.button("Aspire").click()
    assert planner.values("Plan 2") == pytest.approx([2450, 75.5])


def test_an_option_is_held_to_its_limits(planner):
    page = planner.page
    planner.open(f"problems/{planner.store(BUDGET)}")
    page.get_by_text("Limits and ranges").click()
    gap = page.get_by_role("spinbutton", name="Gap")
    gap.fill("2")
    page.get_by_text("Limits and ranges").click()
    planner.button("Start the session").click()
    expect(page.get_by_text("This must be at most 1.")).to_be_visible()
    gap.fill("2%")
    expect(page.get_by_text("Read as 0.02.")).to_be_visible()
    page.get_by_role("spinbutton", name="Time limit").fill("75,5")
    page.keyboard.press("ArrowUp")
    planner.button("Start the session").click()
    expect(planner.card("Plan 1")).to_be_visible()
    options = planner.session()["options"]
    assert (options["gap"], options["time_limit"]) == (0.02, 76.5)
