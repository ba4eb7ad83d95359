"""200 sessions at once, on loopback."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from stemwise.client import Client
from tests.support.models import example
from tests.system.support import metric

SESSIONS = 200


def test_200_sessions_at_once_meet_no_error_and_each_gets_its_own_answer(stack, client, http, monkeypatch):
    monkeypatch.setenv("STEMWISE_RETRY_SECONDS", "0")  # So that no error is hidden.
    problem, together = client.upload(example("two-products")), threading.Barrier(SESSIONS, timeout=200)
    retries = metric(http, "stemwise_job_retries_total")

    def play(number):
        with Client(stack.url) as own:
            together.wait()
            first = own.start(problem.id, "stem")
            together.wait()
            last = own.accept(own.relax(first, {"f1": (number + 1) / 100}))
            return last.outcome, first.current.objectives["f1"] - last.current.objectives["f1"]

    with ThreadPoolExecutor(SESSIONS) as pool:
        outcomes = list(pool.map(play, range(SESSIONS)))
    assert outcomes == [("accepted", pytest.approx((number + 1) / 100, abs=1e-5)) for number in range(SESSIONS)]
    assert metric(http, "stemwise_job_retries_total") == retries
