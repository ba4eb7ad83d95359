"""A private service ends with its client or its program. It is started once, by the manual's page."""

import asyncio
import os
import re
import signal
import subprocess
import sys
from types import SimpleNamespace
from unittest.mock import MagicMock, Mock

import psutil
import pytest

from stemwise.client import AsyncClient, Client, StemwiseError, asynchronous, local
from stemwise_cli.commands.serve import serve
from tests.support.models import ROOT


def test_the_manual_reaches_a_plan_in_ten_lines_and_leaves_nothing_behind(monkeypatch, capsys):
    pytest.importorskip("pyomo")
    page = (ROOT / "docs/python-models.md").read_text()
    building, solving, *others = re.findall(r"^```python\n(.*?)^```$", page, re.MULTILINE | re.DOTALL)
    assert len([line for line in solving.splitlines() if line]) <= 10
    started, folders, stop = [], set(), local._stop

    def look_and_stop(process, owner):
        service = psutil.Process(process.pid)
        started.extend([service, *service.children(recursive=True)])
        folders.update(os.path.dirname(file.path) for file in service.open_files() if file.path.endswith("api.log"))
        stop(process, owner)

    monkeypatch.setattr(local, "_stop", look_and_stop)
    names = {}
    for text in (building, solving, *others):
        exec(text, names)
    assert names["session"].outcome == "accepted"
    assert names["model"].cost() == pytest.approx(names["session"].current.objectives["cost"])
    assert re.search(r"^```text\n(.*?)^```$", page, re.MULTILINE | re.DOTALL)[1] in capsys.readouterr().out
    assert len(started) >= 4 and [os.path.exists(folder) for folder in folders] == [False]
    left = psutil.wait_procs(started, timeout=0)[1]
    assert [each for each in psutil.wait_procs(left, timeout=0.5)[1] if each.status() != psutil.STATUS_ZOMBIE] == []


def test_the_service_ends_once_its_parent_has_gone(monkeypatch):
    stack = MagicMock()
    monkeypatch.setattr("stemwise_cli.supervisor.stack.Stack", stack)
    monkeypatch.setattr("stemwise.runtime.logs.start_logging", Mock())
    monkeypatch.setattr(signal, "signal", Mock())
    monkeypatch.setattr(os, "getppid", Mock(side_effect=[77, 1]))
    serve(private_to=77)
    assert stack.call_args.kwargs == {"workers": None}  # No folder, so it is private.
    assert stack.return_value.__enter__.return_value.revive.call_count == stack.return_value.__exit__.call_count == 1


def test_only_the_process_that_started_it_ends_it():
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as process:
        local._stop(process, owner=os.getppid())
        assert process.poll() is None
        local._stop(process, owner=os.getpid())
        assert process.returncode == -signal.SIGTERM


def test_the_async_client_ends_its_service(stack, monkeypatch):
    service = SimpleNamespace(url=stack.url, stop=Mock())
    monkeypatch.setattr(asynchronous, "PrivateService", lambda workers: service)

    async def run():
        async with await AsyncClient.local() as client:
            assert await client.methods() and not service.stop.called

    asyncio.run(run())
    assert service.stop.called


def test_a_start_that_fails_says_why(monkeypatch):
    with pytest.raises(StemwiseError, match="workers"):
        Client.local(workers=0)
    monkeypatch.setenv("STEMWISE_MAX_VARIABLES", "many")
    with pytest.raises(StemwiseError, match="no private service was started: STEMWISE_MAX_VARIABLES"):
        Client.local()
