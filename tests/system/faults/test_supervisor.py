"""`stemwise serve`: its lock, its children, and a store that is down or full."""

import json
import socket
import threading
from pathlib import Path

import pytest

from benchmarks.models import production_plan
from stemwise.client import Client
from stemwise_cli.supervisor.children import Child
from stemwise_cli.supervisor.listening import listen
from stemwise_cli.supervisor.stack import Stack
from tests.support.models import example
from tests.system.support import STEMWISE, Serve, alive, free_port, metric, run, store_at


def test_a_second_serve_is_refused_a_killed_one_leaves_nothing_and_sigterm_is_clean(tmp_path):
    with Serve(tmp_path, workers=1, lease_seconds=2) as service, Client(service.url) as client:
        session = client.start(client.upload(example("two-products")).id)
        second = run([*STEMWISE, "serve", "--port", "0", "--data-dir", service.data_dir])
        assert (second.returncode, "another `stemwise serve` is using" in second.stderr) == (1, True)

        scratch = Path((service.data_dir / "lock").read_text()).parent
        family = service.kill()
        service.start()
        assert (len(family), any(map(alive, family)), scratch.exists()) == (6, False, False)
        assert client.session(session.id) == session
        assert client.relax(session, {"f1": 1}).status == "waiting"

        service.processes("pool")[0].kill()
        assert client.start(session.problem_id).status == "waiting"
        family = [each for role in ("store", "api", "worker", "pool", "solver") for each in service.processes(role)]
        service.child.process.terminate()
        assert (service.child.process.wait(60), any(map(alive, family))) == (0, False)
    records = [json.loads(line) for line in service.log.read_text().splitlines() if "is ready" not in line]
    assert any("signal 9" in record["message"] for record in records)


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    settings = {"STEMWISE_STORE_MEMORY_MB": "64", "STEMWISE_LOG_LEVEL": "error"}
    with Stack(data_dir=tmp_path_factory.mktemp("data"), workers=1, environment=settings) as running:
        yield running


def test_a_store_that_is_down_gives_503_and_then_all_recovers(stack, client, http):
    session = client.start(client.upload(example("two-products")).id)
    decision = {"revision": session.revision, "action": "relax", "relax": {"f1": 1}}
    stack.children["store"].process.kill()
    stack.children["store"].process.wait()
    for response in (
        http.get("/readyz"),
        http.get(f"/v1/sessions/{session.id}?wait=100"),
        http.get(f"/v1/sessions/{session.id}/events"),
        http.post("/v1/problems", json=example("two-products")),
        http.post(f"/v1/sessions/{session.id}/decisions?wait=100", json=decision, headers={"Idempotency-Key": "k"}),
    ):
        assert (response.status_code, response.json()["code"]) == (503, "unavailable")
        assert response.headers["Retry-After"] == "1"
    assert (http.get("/healthz").status_code, metric(http, "stemwise_store_up")) == (200, 0)
    stack.revive()
    assert client.relax(session, {"f1": 1}).iteration == 2


def test_a_full_store_gives_507_and_deleting_makes_room(stack, client, http):
    small = client.upload(example("two-products"))
    session, large = client.start(small.id), client.upload(production_plan(60, 6, 24))
    with store_at(stack.environment["STEMWISE_REDIS_URL"]).connection.redis() as redis:
        assert metric(http, "stemwise_store_limit_bytes") == 64 * 2**20
        redis.config_set("maxmemory", 1)
        for response in (
            http.post("/v1/sessions", json={"problem_id": small.id}),
            http.post("/v1/problems", json=example("three-objectives")),
            http.post(f"/v1/sessions/{session.id}/decisions", json={"revision": session.revision, "action": "accept"}),
        ):
            assert (response.status_code, response.json()["code"]) == (507, "storage_full")
        assert client.session(session.id) == session
        client.delete(large)
        assert not redis.keys(f"*{large.id}*")
        redis.config_set("maxmemory", 0)
    assert client.relax(session, {"f1": 1}).status == "waiting"


def test_a_port_that_is_being_let_go_is_waited_for():
    dying = socket.create_server(("127.0.0.1", port := free_port()))
    threading.Timer(0.1, dying.close).start()
    listen("127.0.0.1", port, with_keys=False).close()


def test_a_child_that_cannot_start_is_not_restarted_in_a_tight_loop():
    child, started = Child("failing", ["false"], {"PATH": "/usr/bin:/bin"}), set()
    child.start()
    for _ in range(30):
        started.add(child.process.pid)
        child.process.wait()
        child.revive()
    child.stop(0)
    assert 1 < len(started) < 10


def test_a_command_outlives_the_death_of_its_private_api():
    with Stack(workers=1) as stack, stack.supervised(), Client(stack.url) as client:
        session = client.start(client.upload(example("two-products")).id)
        stack.children["api"].process.kill()
        assert client.accept(session).outcome == "accepted"
