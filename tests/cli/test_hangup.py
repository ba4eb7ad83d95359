"""Closing the terminal stops each command as SIGTERM would, and leaves nothing behind."""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from stemwise.client import Client
from tests.cli.pseudo_terminal import Terminal
from tests.support.models import example, hard_integer_model
from tests.system.support import KEYS, alive, api_alone, connect, eventually, free_port, metric, variables

ENDLESS = hard_integer_model() | {"objectives": hard_integer_model()["objectives"][:1]}


@pytest.fixture(scope="module")
def service():
    """An API and its store, without workers."""
    with api_alone() as (url, store, _):
        yield url, store


def all_end(terminal):
    code = terminal.process.wait(60)
    eventually(lambda: not any(map(alive, terminal.family())), 10)
    return code


def test_a_worker_hands_its_job_back_and_ends(service):
    url, store = service
    settings = variables(redis_url=store, drain_seconds=1)
    with (
        Terminal("worker", "--concurrency", 1, environment=settings) as terminal,
        Client(url, KEYS["acme"]) as client,
        connect(url, "acme") as http,
    ):
        payoff = client.payoff(client.upload(ENDLESS).id, wait=False)
        eventually(lambda: metric(http, "stemwise_jobs_running"))
        terminal.close()
        assert (all_end(terminal), len(terminal.family())) == (0, 4)
        retries = metric(http, "stemwise_job_retries_total")
        assert retries == metric(http, "stemwise_job_retries_total", cause="handed_back") == 1
        client.delete(payoff)


def test_under_nohup_a_worker_and_its_solver_go_on(service, tmp_path, monkeypatch):
    url, store = service
    monkeypatch.chdir(tmp_path)
    with (
        Terminal("worker", "--concurrency", 1, environment=variables(redis_url=store), before=["nohup"]) as terminal,
        Client(url, KEYS["acme"]) as client,
    ):
        problem = client.upload(example("two-products"))
        client.payoff(problem.id)
        terminal.close()
        assert client.start(problem.id, wait=60).status == "waiting"
        assert [alive(process) for process in terminal.family()] == [True] * 4


def test_an_api_answers_the_requests_that_wait_and_ends(service):
    port = free_port()
    with (
        Terminal("api", "--port", port, environment=variables(redis_url=service[1])) as terminal,
        connect(f"http://127.0.0.1:{port}") as http,
        ThreadPoolExecutor(1) as pool,
    ):
        eventually(lambda: http.get("/healthz").is_success)
        problem = http.post("/v1/problems", json=example("two-products")).json()
        waiting = pool.submit(http.post, "/v1/payoffs?wait=100", json={"problem_id": problem["id"]})
        eventually(lambda: http.get("/v1/payoffs").json()["total"])
        terminal.close()
        assert (waiting.result().status_code, waiting.result().json()["status"]) == (201, "computing")
        all_end(terminal)


def test_serve_drains_and_ends_with_all_its_children(tmp_path):
    arguments = ["serve", "--port", 0, "--workers", 1, "--data-dir", tmp_path]
    with Terminal(*arguments, environment=variables(drain_seconds=2)) as terminal:
        url = terminal.expect(r"ready at (\S+) ")[1]
        scratch = Path((tmp_path / "lock").read_text()).parent
        with Client(url) as client, connect(url) as http:
            client.payoff(client.upload(ENDLESS).id, wait=False)
            eventually(lambda: metric(http, "stemwise_jobs_running"))
        closed = time.monotonic()
        terminal.close()
        assert (all_end(terminal), len(terminal.family()), scratch.exists()) == (0, 7, False)
        assert time.monotonic() - closed > 2, "the job was not given its time"


def test_a_command_takes_its_private_service_with_it(tmp_path):
    (tmp_path / "endless.json").write_text(json.dumps(ENDLESS))
    with Terminal("payoff", tmp_path / "endless.json") as terminal:
        terminal.expect("Solving the payoff table")
        store = next(process for process in terminal.family() if "valkey" in process.name())
        scratch = Path(store.cwd())
        terminal.close()
        assert (all_end(terminal) != 0, scratch.exists()) == (True, False)
