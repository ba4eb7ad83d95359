"""deploy/: its files pass their checkers, and their very commands and settings run as processes."""

import os
import re
import sys
import tomllib
from contextlib import ExitStack
from pathlib import Path

import pytest

from stemwise.client import Client
from stemwise.limits import Limits
from stemwise.settings import Settings
from tests.support.models import ROOT, example
from tests.system.deployments import (
    DEPLOY,
    DOCKERFILE,
    KUSTOMIZATION,
    MANIFESTS,
    PASSWORD,
    RESOURCES,
    compose,
    kubernetes,
)
from tests.system.support import KEYS, connect, eventually, free_port, metric, run, running, tool

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())


def test_hadolint_passes_the_dockerfile():
    result = run([tool("hadolint"), DEPLOY / "Dockerfile"])
    assert (result.returncode, result.stdout) == (0, "")


def test_every_manifest_is_listed_and_valid():
    assert {*MANIFESTS, DEPLOY / "kubernetes/kustomization.yaml"} == set((DEPLOY / "kubernetes").iterdir())
    result = run([tool("kubernetes-validate"), "--strict", *MANIFESTS])
    assert (result.returncode, result.stdout.count("passed for resource")) == (0, len(RESOURCES)), result.stdout


def test_the_image_gets_all_that_the_wheel_is_built_from():
    wheel = PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]
    needed = {path.split("/")[0] for path in (*wheel["packages"], *wheel.get("force-include", ()))}
    copied = {word for line in re.findall(r"^COPY (\w.*)", DOCKERFILE, re.MULTILINE) for word in line.split()[:-1]}
    assert needed | {"pyproject.toml", "constraints.txt", PROJECT["project"]["readme"]} <= copied
    assert copied == set(re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE))
    assert KUSTOMIZATION["images"][0]["newTag"] == PROJECT["project"]["version"]


def test_every_selector_finds_its_pods():
    pods = [each["spec"]["template"]["metadata"]["labels"] for each in RESOURCES if "template" in each["spec"]]
    for resource in RESOURCES:
        if selector := resource["spec"].get("selector") or resource["spec"].get("podSelector"):
            (labels,) = [each for each in pods if selector.get("matchLabels", selector).items() <= each.items()]
            assert resource["metadata"]["name"] == f"stemwise-{labels['app.kubernetes.io/component']}"


class Local:
    """A container as a process. Only its addresses, ports and folders change, because all share this machine."""

    def __init__(self, container, folder, redis_port, stack):
        folder.mkdir()
        self.container, self.port = container, free_port()
        self.changes = {
            r"0\.0\.0\.0|(?<=@)(stemwise-)?redis(?=:)": "127.0.0.1",
            r"\b6379\b": str(redis_port),
            r"\b8000\b": str(self.port),
            r"^/data$|/tmp(?=/alive)": str(folder),
        }
        self.url, self.log = f"http://127.0.0.1:{self.port}", folder / "log"
        self.environment = {name: self.here(value) for name, value in container.environment.items()}
        self.environment["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        command, log = [*map(self.here, container.command)], stack.enter_context(self.log.open("ab"))
        self.child = stack.enter_context(running(command, self.environment, log))

    def here(self, text):
        for pattern, replacement in self.changes.items():
            text = re.sub(pattern, replacement, text)
        return text

    def healthy(self):
        assert self.child.process.poll() is None, self.log.read_text()
        with connect(self.url) as http:
            return all(
                http.get(probe).is_success
                if isinstance(probe, str)
                else run([*map(self.here, probe)], env=os.environ | self.environment).returncode == 0
                for probe in self.container.probes
            )


@pytest.mark.parametrize("read", [compose, kubernetes])
def test_the_containers_run_as_processes_with_two_apis_and_two_workers(read, tmp_path):
    tool("redis-server")
    containers, redis_port = read(), free_port()
    known = {f"STEMWISE_{name.upper()}" for name in Settings.model_fields | Limits.model_fields}
    for container in containers.values():
        assert {name for name in container.environment if name.startswith("STEMWISE_")} <= known
        drain = container.environment.get("STEMWISE_DRAIN_SECONDS", Settings().drain_seconds)
        assert container.grace_seconds > float(drain) + 5

    with ExitStack() as stack:
        names = ("redis", "worker", "worker", "api", "api")
        every = [Local(containers[name], tmp_path / str(n), redis_port, stack) for n, name in enumerate(names)]
        redis, worker, _, first, second = every
        for each in every:
            eventually(each.healthy)
        one, other = (stack.enter_context(Client(api.url, KEYS["acme"])) for api in (first, second))
        http = stack.enter_context(connect(second.url))
        eventually(lambda: metric(http, "stemwise_workers") == 4)
        assert (http.get("/v1/sessions").status_code, metric(http, "stemwise_store_durable")) == (401, 1)
        for resource in RESOURCES:
            for scaled_on in resource["spec"].get("metrics", []):
                assert f"\n{scaled_on['external']['metric']['name']}" in http.get("/metrics").text

        problem = one.upload(example("two-products"))
        session = one.wait(other.relax(other.wait(one.start(problem.id, "stem", wait=False)), {"f1": 2}, wait=False))
        batch = one.batch(problem.id, [{"variables": {"x1": {"upper": n / 10}}} for n in range(60)], wait=False)
        redis.child.process.kill()
        redis.child.process.wait()
        redis.child.revive()
        for each in (worker, first):
            each.child.process.terminate()
        assert (other.wait(batch).done, other.session(session.id)) == (60, session)
        for each in (worker, first):
            assert each.child.process.wait(each.container.grace_seconds) in (0, 143)
    assert not [each for each in every if PASSWORD in each.log.read_text()]
