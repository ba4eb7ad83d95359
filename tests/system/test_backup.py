"""`stemwise backup` and `restore`, and the retention time."""

import os

from stemwise.client import Client
from stemwise.runs.session import Session
from stemwise_cli.supervisor.stack import Stack
from tests.support.models import example, stemwise
from tests.system.routes import paused
from tests.system.support import bare_server, eventually, store_at


def test_a_running_service_is_backed_up_and_goes_on_in_another_folder(tmp_path):
    file, old, new = tmp_path / "nightly backup", tmp_path / "old", tmp_path / "new"
    with Stack(data_dir=old, workers=1) as stack, Client(stack.url) as client:
        session = client.start(client.upload(example("two-products")).id)
        with paused(stack):
            client.relax(session, {"f1": 2}, wait=False)
            assert "Wrote 1 problem and 1 piece of work" in stemwise("backup", file, "--data-dir", old).stdout
        expected = client.session(session.id, wait=True), client.solution(session.id), client.history(session.id)
        stack.children["worker"].stop(0)
    assert (file.stat().st_mode & 0o777, sorted(tmp_path.iterdir())) == (0o600, [file, old])

    assert stemwise("restore", file, "--data-dir", new).stdout == "Restored 1 problem and 1 piece of work\n"
    with Stack(data_dir=new, workers=1) as stack, Client(stack.url) as client:
        assert (
            client.session(session.id, wait=True),
            client.solution(session.id),
            client.history(session.id),
        ) == expected
        stack.children["worker"].stop(0)

    assert stemwise("backup", file, "--data-dir", new).returncode == 0
    with bare_server() as url:
        assert stemwise("restore", file, env=os.environ | {"STEMWISE_REDIS_URL": url}).returncode == 0
        assert store_at(url).runs.get("default", "session", session.id)[0].status == "waiting"


def test_mistakes_are_refused_and_lose_nothing(tmp_path):
    (model := tmp_path / "model.yaml").write_text("precious")
    assert "is not a backup" in stemwise("backup", model, cwd=tmp_path).stderr
    assert "holds no Stemwise data" in stemwise("backup", "file", cwd=tmp_path).stderr
    assert "[invalid_backup]" in stemwise("restore", model, cwd=tmp_path).stderr
    assert (list(tmp_path.iterdir()), model.read_text()) == ([model], "precious")


def test_with_a_retention_time_the_workers_delete_what_is_idle():
    with Stack(workers=1, environment={"STEMWISE_RETENTION_SECONDS": "3"}) as stack, Client(stack.url) as client:
        with paused(stack):
            client.start(client.upload(example("two-products")).id, wait=False)
            assert client.page(Session).total == 1
        eventually(lambda: client.page(Session).total + client.problems().total == 0)
