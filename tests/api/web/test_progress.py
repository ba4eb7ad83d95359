"""Long solves, and a service that is busy, out of reach or wants a key."""

import pytest
from playwright.sync_api import expect

from stemwise_cli.supervisor.stack import Stack
from tests.support.models import hard_integer_model

KEY = "0123456789abcdef"


def test_a_long_solve_shows_progress_and_is_cancelled_and_resumed(planner):
    request = {"problem_id": planner.store(hard_integer_model())}
    session = planner.http.post("sessions", json=request).json()
    try:
        planner.open(f"sessions/{session['id']}")
        expect(planner.page.get_by_role("progressbar", name="Finding the first plan")).to_be_visible()
        expect(planner.card("Solving")).to_contain_text("of 4 solves")
        planner.button("Cancel").click()
        expect(planner.card("Stopped")).to_be_visible()
        assert planner.session()["status"] == "cancelled"
        planner.button("Resume").click()
        expect(planner.card("Solving")).to_be_visible()
    finally:
        planner.http.delete(f"sessions/{session['id']}")


def test_a_broken_stream_is_opened_again(planner):
    session = planner.http.post("sessions", json={"problem_id": planner.store(hard_integer_model())}).json()
    planner.page.route("**/events", lambda route: route.fulfill(body=""), times=1)
    try:
        with planner.page.expect_response("**/events"):
            planner.open(f"sessions/{session['id']}")
    finally:
        planner.post(f"sessions/{session['id']}/cancel")
    expect(planner.card("Stopped")).to_be_visible()


def test_a_decision_is_sent_again_after_a_429_and_a_lost_answer_and_counts_once(planner):
    planner.expected_refusals = {"429", "ERR_CONNECTION_RESET"}
    planner.open_session("two-products", method="reference-point")
    keys = []

    def unreliable(route):
        keys.append(route.request.headers["idempotency-key"])
        if len(keys) == 1:
            route.fulfill(status=429, headers={"Retry-After": "0.1"})
        elif len(keys) == 2:
            route.fetch()
            route.abort("connectionreset")
        else:
            route.continue_()

    planner.page.route("**/decisions*", unreliable)
    planner.button("Accept this plan").click()
    expect(planner.card("This plan is accepted")).to_be_visible()
    assert keys == keys[:1] * 3
    expect(planner.page.get_by_role("alert")).to_have_count(0)


class TestWithKeys:
    @pytest.fixture
    def service(self):
        with Stack(workers=1, environment={"STEMWISE_API_KEYS": f"acme:{KEY}"}) as running:
            yield running

    def test_the_key_is_asked_for_once_and_reaches_streams_and_downloads(self, planner):
        page, planner.expected_refusals = planner.page, {"401"}
        planner.open()
        page.get_by_label("API key").fill("not-the-key")
        page.keyboard.press("Enter")
        expect(page.get_by_role("dialog")).to_contain_text("does not know that key")
        page.get_by_label("API key").fill(KEY)
        page.keyboard.press("Enter")

        planner.button("Furniture production plan").click()
        page.route("**/v1/sessions?*", lambda route: route.continue_(url=route.request.url.partition("?")[0]))
        planner.button("Start the session").click()
        expect(planner.card("Plan 1")).to_be_visible()
        page.reload()
        assert planner.download("Export as Excel")[1].startswith(b"PK")

        planner.button("Forget key").click()
        expect(page.get_by_role("dialog")).to_be_visible()
