"""A Redis server with TLS, a user, a password and another database."""

import shlex
from urllib.parse import quote

import pytest

from stemwise.client import Client, StemwiseError
from stemwise.store.jobs import wakeup_queue
from stemwise.store.wakeups import Wakeups, celery_app
from stemwise_cli.supervisor.stack import Stack
from tests.support.models import example
from tests.system.support import answers, eventually, free_port, run, running, store_at, tool

PASSWORD = "p@ss/w:rd#%?"
LOGIN = f"planner:{quote(PASSWORD, safe='')}"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Makes the server's URL, or a wrong one."""
    folder, port = tmp_path_factory.mktemp("tls"), free_port()
    certify = (
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=store "
        "-addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem"
    )
    run([tool("openssl"), *certify.split()], cwd=folder, check=True)
    (folder / "redis.conf").write_text(
        f"bind 127.0.0.1\nport 0\ntls-port {port}\ntls-auth-clients no\nsave ''\ndir {shlex.quote(str(folder))}\n"
        "tls-cert-file cert.pem\ntls-key-file key.pem\nlogfile log\nuser default off\n"
        f"user planner on >{PASSWORD} ~* &* +@all -@dangerous +info\n"
    )

    def url(login=LOGIN, host="127.0.0.1", trust=f"&ssl_ca_certs={folder}/cert.pem"):
        return f"rediss://{login}@{host}:{port}?db=3{trust}"

    with running([tool("redis-server"), folder / "redis.conf"]):
        eventually(lambda: answers(store_at(url())))
        yield url


def test_wakeups_reach_the_stores_own_database(server):
    Wakeups(celery_app(server())).send("batch", 2)
    with store_at(server()).connection.redis() as redis:
        assert redis.llen(wakeup_queue("batch")) == 2


def test_a_session_runs_over_tls_with_a_password(server, tmp_path):
    stack = Stack(data_dir=tmp_path, workers=1, environment={"STEMWISE_REDIS_URL": server()})
    with stack, Client(stack.url) as client:
        session = client.start(client.upload(example("two-products")).id)
        assert client.accept(client.relax(session, {"f1": 2})).outcome == "accepted"
        with store_at(server()).connection.redis() as redis:
            assert redis.pubsub_numsub("stemwise:events")[0][1] == 1
        assert "store" not in stack.children
        stack.children["worker"].stop(0)


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [({"login": "planner:s3cret"}, "password"), ({"trust": ""}, "certificate"), ({"host": "localhost"}, "certificate")],
)
def test_a_wrong_password_or_certificate_is_named(server, wrong, cause):
    with pytest.raises(StemwiseError, match=cause) as caught:
        store_at(server(**wrong)).jobs.census()
    assert (caught.value.code, "s3cret" in caught.value.detail) == ("unavailable", False)


@pytest.mark.parametrize("url", ["s3cret", "redis://:s3cret/x@localhost", "redis://:s3cret@localhost?colour=red"])
def test_a_malformed_url_is_refused_without_being_shown(url):
    with pytest.raises(StemwiseError, match="STEMWISE_REDIS_URL") as caught:
        store_at(url)
    assert "s3cret" not in caught.value.detail


def test_serve_stops_at_a_wrong_password(server, tmp_path):
    settings = {"STEMWISE_REDIS_URL": server(login="planner:s3cret"), "STEMWISE_LOG_LEVEL": "error"}
    with pytest.raises(StemwiseError, match="refuses the user or password"):
        Stack(data_dir=tmp_path, workers=1, environment=settings).__enter__()


def test_only_json_is_accepted_from_the_queue():
    assert celery_app("unix:///nowhere").conf.accept_content == ["json"]
