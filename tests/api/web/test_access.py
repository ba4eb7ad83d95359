"""The page by keyboard, on a phone and in the dark."""

import pytest
from playwright.sync_api import expect

from tests.support.models import example


def tab_to(page, control):
    expect(control).to_be_attached()
    for _ in range(40):
        page.keyboard.press("Tab")
        if control.evaluate("control => control === document.activeElement"):
            return
    pytest.fail(f"the Tab key does not reach {control}")


def test_a_session_by_keyboard_alone(planner):
    page, press = planner.page, planner.page.keyboard.press
    planner.open()
    tab_to(page, planner.button("Two products"))
    press("Enter")
    tab_to(page, page.get_by_role("radio", name="improved-stem"))
    press("ArrowDown")
    press("Enter")
    assert planner.values("Plan 1") == [-4.2857, 0.85714]  # (-30/7, 6/7): the same share of both ranges.

    planner.traces("What giving up f1 buys")
    tab_to(page, page.get_by_role("slider"))
    for _ in range(4):
        press("ArrowRight")
    expect(page.get_by_label("Amount")).to_have_value("2")
    tab_to(page, planner.button("Propose the next plan"))
    press("Enter")
    expect(page.locator("#announcer")).to_contain_text("Plan 2: f1 −6.2857")
    expect(page.get_by_role("heading", name="What next?")).to_be_focused()

    tab_to(page, page.get_by_role("tab", name="Payoff table"))
    press("End")
    expect(page.get_by_role("tabpanel", name="Details")).to_be_visible()


def test_nothing_is_wider_than_a_phone_even_with_long_names(planner):
    page, model = planner.page, example("production-plan") | {"name": "plan_" * 20}
    model["objectives"][0]["name"] = "cost_" * 20
    page.set_viewport_size({"width": 360, "height": 740})

    def assert_fits(last_part):
        expect(last_part).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") == 360

    planner.open()
    assert_fits(planner.button("Two products"))
    planner.open(f"problems/{planner.store(model)}")
    assert_fits(page.get_by_text("The model is feasible"))
    planner.open_session(model, {"action": "relax", "relax": {"emissions": "2%"}}, method="stem")
    for tab in ("Prices", "Variables", "Compare"):
        assert_fits(planner.tab(tab).get_by_role("table").first)
    assert_fits(planner.tab("Several at once"))
    planner.open("work")
    assert_fits(page.get_by_role("table", name="Sessions"))


def test_the_page_and_its_charts_follow_the_systems_dark_mode_until_the_planner_chooses(planner):
    page = planner.page
    dark, light = ("rgb(14, 20, 27)", "rgb(62, 207, 189)"), ("rgb(243, 245, 247)", "rgb(12, 110, 102)")

    def assert_colours(background, line):
        expect(page.locator("html")).to_have_css("background-color", background)
        expect(page.get_by_role("img", name="The plans so far").locator(".js-line")).to_have_css("stroke", line)

    planner.open_session("five-limits", method="reference-point")
    assert_colours(*light)
    page.emulate_media(color_scheme="dark")
    assert_colours(*dark)
    planner.button("Dark mode").click()
    page.reload()
    assert_colours(*light)
