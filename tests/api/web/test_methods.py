"""A step of every other method, through forms that the page makes from its schemas. The values are the papers'."""

import re

import pytest
from playwright.sync_api import expect

from stemwise.methods.registry import METHODS


def start(planner, example, method, published=False):
    """With the options that the example's decisions file gives the method."""
    planner.open(f"problems/{planner.store(example)}?example={example}")
    planner.page.get_by_role("radio", name=method, exact=True).check()
    if published:
        planner.choose_published_weights(method)
    planner.button("Start the session").click()
    expect(planner.card("What next?")).to_be_visible()
    assert planner.session()["method"] == method


def enter(planner, field, **values):
    for name, value in values.items():
        planner.group(field).get_by_label(name, exact=True).fill(str(value))


def relax(planner, name, amount):
    planner.page.get_by_role("radiogroup", name="Give up some").get_by_text(name).click()
    planner.page.get_by_label("Amount").fill(str(amount))
    planner.button("Propose the next plan").click()


def near(*values):
    return pytest.approx(values, abs=2e-3)


def test_every_method_has_a_test_here():
    tested = {name.removeprefix("test_").replace("_", "-") for name in globals()}
    assert set(METHODS) - tested == {"improved-stem"}


def test_stem(planner):
    start(planner, "two-products", "stem", published=True)
    relax(planner, "f2", 2)
    assert planner.values("Plan 2") == near(1.9027, -3.8054)


def test_weighted_stem(planner):
    start(planner, "three-objectives", "weighted-stem", published=True)
    assert planner.session()["options"]["weights"] == {"f1": 0.6, "f2": 0.2, "f3": 0.2}
    relax(planner, "f2", 5)
    expect(planner.card("Plan 2")).to_contain_text("5 worse")
    assert planner.values("Plan 2")[2] == pytest.approx(-25 - 10 * (3.2661 - 2.5), abs=2e-3)


def test_istm(planner):
    start(planner, "best-compromise", "istm")
    assert planner.values("Plan 1") == near(-3, 15)
    relax(planner, "f2", 1)
    assert planner.values("Plan 2") == near(2, 14)


def test_reference_point(planner):
    start(planner, "five-limits", "reference-point")
    enter(planner, "Levels", f1=10, f2=10)
    planner.button("Aspire").click()
    assert planner.values("Plan 2") == near(5.6667, 5.6667)


def test_pareto_race(planner):
    start(planner, "five-limits", "pareto-race")
    expect(planner.card("Point 1")).to_contain_text("Not feasible yet")
    expect(planner.button("Accept this plan")).to_have_count(0)
    enter(planner, "Levels", f1=5.75, f2=5.5)
    planner.page.get_by_label("Offset").fill("0")
    planner.button("Aspire").click()
    assert planner.values("Plan 2") == near(5.75, 5.5)

    planner.tab("Race")
    enter(planner, "Direction", f2=1)
    planner.button("Race").click()
    assert planner.values("Plan 3") == near(2, 8)
    (path,) = planner.session()["question"]["paths"]
    assert planner.traces(path["title"])[1]["x"] == near(5.75, 5, 2)


def test_interior(planner):
    start(planner, "five-limits", "interior")
    assert planner.values("Point 1") == [4, 4]
    planner.page.get_by_role("spinbutton", name="Steps").fill("2")
    planner.button("Step").click()
    expect(planner.card("Point 2")).to_contain_text("Not feasible yet")
    planner.button("Finish").click()
    assert planner.values("Plan 3") == near(5.6667, 5.6667)


def test_utopian(planner):
    planner.open(f"problems/{planner.store('utopian-three')}?example=utopian-three")
    planner.button("Start the session").click()
    expect(planner.card("Point 1")).to_contain_text("Not feasible yet")
    assert sorted(planner.session()["options"]["penalties"].values()) == [2, 5, 6, 12, 45]
    planner.page.get_by_role("combobox", name="Objective").select_option(label="z3")
    planner.button("Hold").click()
    expect(planner.card("History")).to_contain_text("Hold: objective z3")
    expect(planner.card("Point 2").locator(".change").last).to_contain_text(re.compile("no change|better"))


def test_grist(planner):
    start(planner, "best-compromise", "grist")
    planner.page.get_by_role("combobox", name="Reference").select_option(label="f2")
    enter(planner, "Offsets", f1=0.05)
    planner.button("Tradeoffs").click()
    planner.page.get_by_role("spinbutton", name="Fraction").fill("0.28")
    (table,) = planner.session()["question"]["tables"]
    assert planner.rows(table["title"])[0] == ["0", "2", "14"]
    planner.button("Step").click()
    assert planner.values("Plan 2") == near(17.04, 8.4)
    expect(planner.button("Keep")).to_be_visible()


def test_nimbus(planner):
    start(planner, "two-products", "nimbus")
    planner.group("Improve").get_by_label("f2").check()
    enter(planner, "Relax to", f1=-5)
    planner.button("Classify").click()
    assert planner.values("Plan 2") == near(-5, 1)
    planner.page.get_by_role("spinbutton", name="Plan").fill("0")
    planner.button("Choose").click()
    expect(planner.card("History")).to_contain_text("Choose: plan 0")


def test_lexicographic(planner):
    start(planner, "two-products", "lexicographic")
    assert planner.values("Plan 1") == [6, -12]
    expect(planner.group("Absolute tolerances")).to_contain_text("now 6")
    expect(planner.group("Priorities")).not_to_contain_text("now")
    enter(planner, "Priorities", f1=1, f2=2)
    planner.button("Prioritise").click()
    assert planner.values("Plan 2") == [-30, 6]
