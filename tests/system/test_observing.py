"""Metrics and the log."""

import json
import logging

from stemwise.runtime.logs import _Formatter
from stemwise.runtime.tracing import traced
from tests.system.routes import Tenant, paused
from tests.system.support import KEYS, eventually, metric


def test_the_metrics_follow_the_work(keyed_stack, acme):
    def counts():
        return [
            metric(acme, "stemwise_jobs_total", kind="optimise", status="optimal"),
            metric(acme, "stemwise_solve_seconds_count", kind="optimise"),
            metric(acme, "stemwise_warm_starts_total"),
            metric(acme, "stemwise_transitions_total", kind="session", status="waiting"),
            metric(acme, "stemwise_http_requests_total", route="decide", status="200"),
        ]

    url = f"/v1/sessions/{Tenant(acme).item('sessions')}"
    with paused(keyed_stack):
        before = counts()
        acme.post(f"{url}/decisions", json={"revision": 3, "action": "relax", "relax": {"f1": 1}})
        assert [metric(acme, "stemwise_queue_depth", queue=queue) for queue in ("interactive", "batch")] == [1, 0]
        eventually(lambda: metric(acme, "stemwise_queue_age_seconds") > 0.1)
    assert acme.get(url, params={"wait": 100}).json()["status"] == "waiting"
    assert counts() == [count + 1 for count in before]
    assert metric(acme, "stemwise_queue_depth") == metric(acme, "stemwise_queue_age_seconds") == 0
    assert metric(acme, "stemwise_solve_seconds_sum") > 0
    eventually(lambda: metric(acme, "stemwise_workers") == 1)
    assert "acme" not in acme.get("/metrics").text


def test_the_log_ties_a_request_to_its_session_and_jobs_and_holds_no_key(keyed_stack, acme):
    def records():
        return [json.loads(line) for role in ("api", "worker") for line in keyed_stack.logs[role].open()]

    key = KEYS["acme"]
    acme.get(f"/v1/sessions/{key}", params={"key": key})
    acme.get("/v1/sessions", headers={"Authorization": f"Bearer {key}x"})
    body = {"problem_id": Tenant(acme).problem, "method": "stem"}
    response = acme.post("/v1/sessions?wait=100", json=body, headers={"X-Request-Id": "order-17"})
    assert response.headers["X-Request-Id"] == "order-17"

    def story():
        found = [each for each in records() if each.get("session_id") == response.json()["id"]]
        return {"request answered", "session is waiting"} <= {each["message"] for each in found} and found

    lines = eventually(story)
    (request,) = [each for each in lines if each["message"] == "request answered"]
    assert {
        "request_id": "order-17",
        "tenant": "acme",
        "route": "start_session",
        "status": 201,
    }.items() <= request.items()
    assert len({each["job_id"] for each in lines if each["message"] == "job finished"}) == 3
    assert key not in str(records())


def test_a_request_id_that_is_not_plain_is_replaced(acme):
    assert acme.get("/healthz", headers={"X-Request-Id": 'a" b'}).headers["X-Request-Id"].isalnum()


def test_a_users_text_cannot_forge_a_line_or_steer_a_terminal():
    record = logging.makeLogRecord({"msg": "a\nb\x1b[2J", "levelname": "INFO", "name": "stemwise"})
    with traced(job_id="7"):
        as_json, as_text = (_Formatter(as_text=choice).format(record) for choice in (False, True))
    assert (as_json.isprintable(), json.loads(as_json)["message"]) == (True, record.msg)
    assert as_text.endswith("a\n  'b\\x1b[2J job_id=7'")
