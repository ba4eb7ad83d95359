"""The client's retries, against a server that follows a script."""

import asyncio
import json
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

from stemwise.client import transport
from stemwise.client.blocking import finish
from stemwise.errors import StemwiseError
from tests.system.support import free_port

HANG_UP = None


class Transport(transport.BlockingTransport):
    def request(self, *arguments, **options):
        return finish(super().request(*arguments, **options))


@pytest.fixture
def server(monkeypatch):
    """Answers with each status in `script`. The client's pauses are recorded, and take no time."""
    state = SimpleNamespace(script=[], keys=[], pauses=[])

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            state.keys.append(self.headers["Idempotency-Key"])
            if status := state.script.pop(0):
                self.send_response_only(status)
                self.send_header("Retry-After", "7" if status == 429 else "soon")
                self.end_headers()
                self.wfile.write(json.dumps({"code": str(status), "detail": ""}).encode())

        do_DELETE = do_POST

    clock = SimpleNamespace(sleep=state.pauses.append, monotonic=lambda: time.monotonic() + sum(state.pauses))
    monkeypatch.setattr(transport, "time", clock)
    with HTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=[0.01]).start()
        state.url = f"http://127.0.0.1:{http.server_port}"
        yield state
        http.shutdown()


def code_of(call, *arguments):
    with pytest.raises(StemwiseError) as caught:
        call(*arguments)
    return caught.value.code


def test_a_post_is_sent_again_under_one_key_and_the_next_under_another(server):
    server.script, client = [HANG_UP, 503, 502, 429, 201, 201], Transport(server.url, None)
    assert [client.request("POST", "/", body={}).status_code for _ in range(2)] == [201, 201]
    assert [key == server.keys[0] for key in server.keys] == [True] * 5 + [False]
    assert [pause >= 7 for pause in server.pauses] == [False, False, False, True]


@pytest.mark.parametrize("status", [401, 404, 409, 422, 500, 507])
def test_a_refusal_that_would_come_again_is_not_retried(server, status):
    server.script = [status]
    assert (code_of(Transport(server.url, None).request, "POST", "/"), server.pauses) == (str(status), [])


def test_retries_end_with_the_last_error(server):
    server.script = [503] * 100
    assert code_of(Transport(server.url, None, retry_seconds=30).request, "POST", "/") == "503"
    assert 20 < sum(server.pauses) <= 30


def test_a_delete_whose_answer_was_lost_is_a_success(server):
    server.script, client = [HANG_UP, 404, 429, 404], Transport(server.url, None)
    client.request("DELETE", "/")
    assert code_of(client.request, "DELETE", "/") == "404"


def test_the_async_transport_retries_in_the_same_way(server):
    server.script = [HANG_UP, 503, 201]
    assert asyncio.run(transport.Transport(server.url, None).request("POST", "/", body={})).status_code == 201
    assert (server.keys, server.pauses) == ([server.keys[0]] * 3, [])  # No pause blocked the loop.


def test_a_wrong_address_fails_at_once(server):
    client = Transport(f"http://127.0.0.1:{free_port()}", None)
    assert (code_of(client.request, "POST", "/"), server.pauses) == ("unreachable", [])


def test_a_proxy_is_not_used_for_loopback(server, monkeypatch):
    monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{free_port()}")
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    server.script = [201]
    assert Transport(server.url, None).request("POST", "/").status_code == 201


def test_a_key_that_cannot_be_a_header_is_refused_without_being_shown():
    with pytest.raises(StemwiseError) as caught:
        Transport("http://127.0.0.1", "s3cret\nkey")
    assert "s3cret" not in str(caught.value)
