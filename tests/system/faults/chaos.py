"""Kill the service's processes at random while it works, and compare every answer with an undisturbed run's.

    python -m tests.system.faults.chaos [--kills 120] [--jobs 1000] [--seed 0]

The seed fixes the models, the decisions and the order of victims. The moment of each kill depends on the machine.
"""

import argparse
import itertools
import random
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from benchmarks.integer_models import depots
from benchmarks.models import production_plan
from stemwise.client import Client
from stemwise.runs.batch import Batch
from stemwise.runs.session import Session
from tests.support.reference import random_model
from tests.system.support import Serve, alive, connect, eventually, metric

VICTIMS = ("solver", "pool", "fork server", "worker", "api", "store", "serve")
_CLIENTS = 4
_MOST_STORIES = 5000
_SCENARIOS = 10
_LARGE = (30, 4, 16)
"""Enough columns for sifting, and so for a batch's rows to pause."""
_MODELS = (
    lambda seed: random_model(seed).document(),
    lambda seed: random_model(seed, integer=True).document(),
    lambda seed: production_plan(8, 3, 8, seed),
    lambda seed: production_plan(*_LARGE, seed),
    lambda seed: depots(6, 15, seed),
)


def session_story(client, draw, step):
    """Three concessions and an acceptance: on a small LP or MILP, a plan that is sifted, or one with set-ups."""
    seed = draw.randrange(10**6)
    problem = client.upload(draw.choice(_MODELS)(seed))
    session = client.start(problem.id, draw.choice([None, "stem"]))
    for _ in range(3):
        step()
        if "relax" in session.question.actions:
            session = client.relax(session, {draw.choice(problem.names): f"{draw.randint(1, 20)}%"})
    session = client.accept(session)
    return lambda: [
        ((each.revision, each.status, each.decision), list(each.current.objectives.values()))
        for each in client.history(session.id)
    ]


def batch_story(client, draw, step):
    problem = client.upload(production_plan(*draw.choice([(4, 2, 6), _LARGE]), draw.randrange(10**6)))
    scenarios = [
        {"name": f"case {number}", "variables": {"extra_0_0": {"upper": draw.uniform(0, 50)}}}
        for number in range(_SCENARIOS)
    ]
    batch = client.batch(problem.id, scenarios, wait=False)
    step()
    batch = client.wait(batch)
    assert batch.done + batch.failed == _SCENARIOS
    return lambda: [
        ((item.name, item.status, item.error and item.error.code), _numbers(item.payoff))
        for item in client.batch_results(batch.id)
    ]


def _numbers(payoff):
    return [value for row in payoff.table for value in row.values()] if payoff else []


def _retries(http):
    return metric(http, "stemwise_job_retries_total") - metric(http, "stemwise_job_retries_total", cause="made_way")


@dataclass
class Outcome:
    answers: list
    counts: dict
    retries: float


class Workload:
    """Numbered stories, told by a few clients side by side. It relies on the client's own retries, and adds none."""

    def __init__(self, url, seed):
        self.url, self.seed, self.steps = url, seed, 0
        self.enough = threading.Event()

    def run(self, stories):
        with Client(self.url) as client, connect(self.url) as http, ThreadPoolExecutor(_CLIENTS) as pool:
            told = [*filter(None, pool.map(lambda number: self._tell(client, number), range(stories)))]
            counts = {
                "stories": len(told),
                "sessions": client.page(Session).total,
                "batches": client.page(Batch).total,
                "jobs": int(metric(http, "stemwise_jobs_total", kind="optimise")),
                "transitions": int(metric(http, "stemwise_transitions_total")),
            }
            return Outcome([read() for read in told], counts, _retries(http))

    def _tell(self, client, number):
        if self.enough.is_set():
            return None
        story = batch_story if number % 8 == 3 else session_story
        try:
            return story(client, random.Random(f"{self.seed} {number}"), self._step)
        except BaseException:
            self.enough.set()
            raise

    def _step(self):
        self.steps += 1


def strike(service, role, draw):
    if role != "serve":
        eventually(lambda: draw.choice(found).kill() is None if (found := service.processes(role)) else False)
        return
    family = service.kill()
    service.start()
    eventually(lambda: not any(map(alive, family)))


def disturb(service, workload, kills, jobs, seed):
    """Every kill waits for the work to move again, so that it meets a busy service; a few follow at once."""
    draw, struck = random.Random(seed), Counter()
    roles = itertools.chain.from_iterable(draw.sample(VICTIMS, len(VICTIMS)) for _ in itertools.count())
    try:
        for role in itertools.islice(roles, kills):
            goal = workload.steps + (draw.randint(2, 8) if not struck or draw.random() < 0.85 else 0)
            eventually(lambda goal=goal: workload.steps >= goal or workload.enough.is_set())
            if workload.enough.is_set():
                break
            time.sleep(draw.uniform(0, 0.1))
            strike(service, role, draw)
            struck[role] += 1
        with connect(service.url) as http:
            eventually(lambda: workload.enough.is_set() or metric(http, "stemwise_jobs_total") >= jobs, 600)
    finally:
        workload.enough.set()
    return struck


def chaos(kills, jobs, seed):
    """Raises AssertionError at any difference. Returns a report."""
    with tempfile.TemporaryDirectory() as folder, Serve(folder, lease_seconds=2) as service:
        workload = Workload(service.url, seed)
        with ThreadPoolExecutor(1) as pool:  # This thread restarts `serve`, which lives no longer than its starter.
            working = pool.submit(workload.run, _MOST_STORIES)
            struck = disturb(service, workload, kills, jobs, seed)
            disturbed = working.result()
    with tempfile.TemporaryDirectory() as folder, Serve(folder) as service:
        calm = Workload(service.url, seed).run(disturbed.counts["stories"])
    assert (struck.total(), calm.retries) == (kills, 0)
    assert disturbed.counts == calm.counts, f"{disturbed.counts} is not {calm.counts}"
    differences = [
        f"story {number}: {step} is not {wanted}"
        for number, stories in enumerate(zip(disturbed.answers, calm.answers, strict=True))
        for step, wanted in itertools.zip_longest(*stories)
        if not (step and wanted and step[0] == wanted[0] and np.allclose(step[1], wanted[1], rtol=1e-6, atol=1e-6))
    ]
    assert not differences, "\n".join(differences[:20])
    return {
        "kills": dict(struck),
        "jobs run again": int(disturbed.retries),
        **disturbed.counts,
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for option, default in (("--kills", 120), ("--jobs", 1000), ("--seed", 0)):
        parser.add_argument(option, type=int, default=default)
    for name, value in chaos(**vars(parser.parse_args())).items():
        print(f"{name}: {value}")
    print("Nothing was lost, and nothing was applied twice.")
