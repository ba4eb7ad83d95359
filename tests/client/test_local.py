"""A private service ends with the program that started it. The manual's page starts and closes one."""

import os
import subprocess
import sys
import time

import psutil
import pytest

from stemwise.client import Client, StemwiseError

PROGRAM = """
import asyncio, os, sys
from stemwise.client import AsyncClient
async def main():
    client = await AsyncClient.local(workers=1)
    if not os.fork():
        client._service.stop()
        os._exit(0)
    os.wait()
    print(len(await client.methods()), flush=True)
    sys.stdin.read()
asyncio.run(main())
"""


def alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_it_outlives_a_fork_but_not_a_killed_program():
    with subprocess.Popen([sys.executable, "-c", PROGRAM], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as program:
        assert int(program.stdout.readline()) > 1
        started = psutil.Process(program.pid).children(recursive=True)
        (folder,) = {os.path.dirname(file.path) for file in started[0].open_files() if file.path.endswith("api.log")}
        program.kill()
    assert len(started) >= 4
    deadline = time.monotonic() + 30
    while any(map(alive, started)) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not any(map(alive, started)) and not os.path.exists(folder)


def test_a_start_that_fails_says_why(monkeypatch):
    with pytest.raises(StemwiseError, match="workers"):
        Client.local(workers=0)
    monkeypatch.setenv("STEMWISE_MAX_VARIABLES", "many")
    with pytest.raises(StemwiseError, match="no private service was started: STEMWISE_MAX_VARIABLES"):
        Client.local()
