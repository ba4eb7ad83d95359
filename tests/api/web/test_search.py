"""A hard integer model: a plan in time, used at any moment, and searched on."""

import pytest
from playwright.sync_api import expect

from tests.support.models import hard_integer_model


@pytest.fixture
def hard(planner):
    """The model's id. Whatever a test leaves computing is deleted."""
    problem = planner.store(hard_integer_model(seed=3))
    yield problem
    planner.open()
    for session in planner.http.get("sessions").json()["items"]:
        if session["problem_id"] == problem:
            planner.http.delete(f"sessions/{session['id']}")


def test_the_best_plan_so_far_is_shown_used_and_searched_on(planner, hard):
    page = planner.page
    session = planner.http.post("sessions", json={"problem_id": hard, "method": "stem"}).json()
    planner.open(f"sessions/{session['id']}")
    assert [row[0] for row in planner.rows("The best plan so far")] == ["miss", "count"]
    expect(planner.card("Solving").get_by_role("timer")).to_contain_text(" s")
    planner.button("Use this plan").click()
    first = planner.values("Plan 1")
    stopped = planner.session()
    assert (stopped["current"]["proved"], list(stopped["current"]["objectives"].values())) == (
        False,
        pytest.approx(first),
    )
    expect(planner.card("Plan 1")).not_to_contain_text("Proved")

    page.get_by_label("Seconds", exact=True).fill("600")
    page.get_by_role("form", name="Search longer").get_by_role("button").click()
    expect(page.get_by_role("columnheader", name="Change")).to_be_visible()
    assert all(row[2].endswith(("change", "better", "worse")) for row in planner.rows("The best plan so far"))
    planner.button("Use this plan").click()
    expect(planner.card("History")).to_contain_text("Search for up to 600 s longer")
    planner.button("Accept this plan").click()
    expect(planner.card("This plan is accepted")).to_be_visible()


def test_the_page_asks_for_answers_in_time_unless_told_otherwise(planner, hard):
    page = planner.page
    with page.expect_request("**/payoffs?*") as check:
        planner.open(f"problems/{hard}")
    assert check.value.post_data_json["answer_within"] == 10
    planner.button("Use what is found").click()
    expect(planner.card("The model")).to_contain_text("not proved")
    expect(planner.button("Search longer")).to_be_visible()

    page.get_by_text("Limits and ranges").click()
    seconds = page.get_by_role("spinbutton", name="Answer within")
    expect(seconds).to_have_value("10")
    seconds.fill("1,5")
    with page.expect_request("**/previews?*") as preview:
        planner.button("Start the session").click()
    assert planner.session()["options"]["answer_within"] == preview.value.post_data_json["answer_within"] == 1.5

    planner.open(f"problems/{planner.store('two-products')}")
    page.get_by_text("Limits and ranges").click()
    seconds.fill("")
    planner.button("Start the session").click()
    expect(planner.card("Plan 1")).to_contain_text("Proved efficient")
    assert planner.session()["options"].get("answer_within") is None
    expect(planner.button("Search longer")).to_have_count(0)
