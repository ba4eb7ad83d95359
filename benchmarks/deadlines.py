"""Sessions on integer models with `answer_within: 4`, and each `stem` step beside highspy's after 20 s."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from multiprocessing import get_context

import highspy
import numpy as np
import psutil
from scipy.sparse import block_array, csc_array

from benchmarks.harness import Check, service, timed
from benchmarks.integer_models import orders, power
from stemwise.client import Client
from stemwise.formats.reading import read_model
from stemwise.problem.model import Model, Vector
from stemwise.runs.session import Session
from tests.support.public import PUBLIC

WITHIN, PEER_SECONDS = 4.0, 20.0
GIVEN_UP = 0.1
"""Of its range, by each of the first three objectives in turn."""
_GENERATOR = PUBLIC.parent / "integer_models.py"


def generated(arguments: str) -> bytes:
    return subprocess.run([sys.executable, _GENERATOR, *arguments.split()], capture_output=True, check=True).stdout


def models() -> Iterator[tuple[str, bytes]]:
    """The last two families played no part in tuning the search."""
    if _GENERATOR.exists():
        for name in (f"{kind} {seed}" for kind in ("lots 20 2 12", "network 40 200") for seed in (1, 2, 3)):
            yield name, generated(name)
    yield from ((path.name.partition(".")[0], path.read_bytes()) for path in sorted(PUBLIC.glob("integer/*")))
    yield "power 30 24", json.dumps(power(30, 24)).encode()
    yield "orders 12 150", json.dumps(orders(12, 150)).encode()


@dataclass(frozen=True)
class Step:
    """Minimise the largest `weights * (value - ideal)`, which counts in ranges, with no value above `limits`."""

    model: Model
    start: Vector
    ideal: Vector
    weights: Vector
    limits: Vector

    def distance(self, x: Vector) -> float:
        model, values = self.model, self.model.costs @ x
        rows, near = model.matrix @ x, 1e-6 * (1 + abs(model.matrix) @ np.abs(x))
        assert (rows >= model.row_lower - near).all() and (rows <= model.row_upper + near).all()
        assert (values <= self.limits + 1e-6 * (1 + np.abs(values))).all()
        assert np.abs(x - np.rint(x))[model.integer].max() <= 1e-5
        return float((self.weights * (values - self.ideal))[self.weights > 0].max())

    def by_highspy(self) -> float:
        """From the same plan, with its default settings but for the gap. Distances are in thousandths of a range."""
        model, counted = self.model, self.weights > 0
        weighted = csc_array(model.costs[counted] * (1000 * self.weights[counted, None]))
        matrix = block_array(
            [[model.matrix, None], [model.costs, None], [weighted, -np.ones((counted.sum(), 1))]]
        ).tocsc()
        lp = highspy.HighsLp()
        lp.num_row_, lp.num_col_ = matrix.shape
        lp.col_cost_ = np.append(np.zeros(self.start.size), 1.0)
        lp.col_lower_, lp.col_upper_ = np.append(model.lower, -np.inf), np.append(model.upper, np.inf)
        lp.row_lower_ = np.append(model.row_lower, np.full(counted.size + counted.sum(), -np.inf))
        limits = self.limits + 1e-9 * np.abs(self.limits)
        lp.row_upper_ = np.concatenate([model.row_upper, limits, (1000 * self.weights * self.ideal)[counted]])
        lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
        lp.integrality_ = [highspy.HighsVarType(int(each)) for each in (*model.integer, False)]
        highs = highspy.Highs()
        for name, value in {"output_flag": False, "time_limit": PEER_SECONDS, "mip_rel_gap": 0.0, "threads": 1}.items():
            highs.setOptionValue(name, value)
        highs.passModel(lp)
        start = np.append(self.start, 1000 * self.distance(self.start))
        highs.setSolution(start.size, np.arange(start.size, dtype=np.int32), start)
        highs.run()
        return min(highs.getInfo().objective_function_value / 1000, self.distance(self.start))


def _values(named: dict[str, float]) -> Vector:
    return np.array(list(named.values()))


def _awaited(client: Client, computing: Session, asked: float) -> tuple[Session, float, float]:
    """The answer, and the seconds until it and until the first incumbent."""
    session = computing
    while session.status == "computing" and not session.incumbent:
        session = client.get(Session, session.id, wait=0.02)
    first = time.perf_counter() - asked
    return client.wait(session), time.perf_counter() - asked, first


def negotiate(client: Client, data: bytes, method: str) -> tuple[list[float], list[float], list[tuple[Step, float]]]:
    """The seconds of each answer and of each decision's first incumbent, and each step with its distance."""
    model, problem = read_model(data, format="json"), client.upload(data, format="json")
    assert (model.signs < 0).all() and not model.constants.any()
    options = {"answer_within": WITHIN, "scaling": "range"}
    seconds, session = timed(partial(client.start, problem.id, method, options))
    answers, incumbents, steps = [seconds], [], []
    for index, name in enumerate(problem.names[:3]):
        start, ideal = _values(client.solution(session.id).variables), _values(session.payoff.ideal)
        ranges, asked = _values(session.payoff.nadir) - ideal, time.perf_counter()
        computing = client.relax(session, {name: GIVEN_UP * ranges[index]}, wait=False)
        session, seconds, first = _awaited(client, computing, asked)
        weights, limits = (_values(session.current.details[part]) for part in ("weights", "floors"))
        step = Step(model, start, ideal, weights / (weights * ranges).max(), limits)
        answers.append(seconds), incumbents.append(first)
        steps.append((step, step.distance(_values(client.solution(session.id).variables))))
    client.accept(session)
    client.delete(session), client.delete(problem)  # With the problem go its proved rows.
    return answers, incumbents, steps


def largest() -> Check:
    with service() as (stack, client):
        problem, peak = client.upload(generated("lots 100 4 26"), format="json"), 0
        asked, first = time.perf_counter(), None
        session = client.start(problem.id, options={"answer_within": 30}, wait=False)
        while (session := client.get(Session, session.id, wait=0.25)).status == "computing":
            first = first or (session.incumbent and time.perf_counter() - asked)
            for process in psutil.Process(stack.children["worker"].process.pid).children(recursive=True):
                try:
                    peak = max(peak, process.memory_info().rss / 2**20)
                except psutil.Error:
                    continue
        seconds = time.perf_counter() - asked
    figure = f"{seconds:.1f} s, {peak:.0f} MB"
    met = session.status == "waiting" and seconds <= 60 and peak < 1024
    return Check(
        "A first plan of 10,400 binaries, within 30 s", figure, "60 s, 1 GB", met, f"an incumbent at {first:.1f} s"
    )


def run() -> Iterator[Check]:
    answers, incumbents, steps = [], [], {}
    with service() as (_, client):
        for name, data in models():
            for method in ("improved-stem", "stem"):
                seconds, firsts, steps[name] = negotiate(client, data, method)
                answers, incumbents = answers + seconds, incumbents + firsts
    yield Check(f"The slowest of {len(answers)} answers", f"{max(answers):.2f} s", "5 s", max(answers) <= WITHIN + 1)
    slowest = max(incumbents)
    yield Check(f"The slowest of {len(incumbents)} first incumbents", f"{slowest:.2f} s", "1 s", slowest <= 1)

    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        peers = {name: [pool.submit(step.by_highspy) for step, _ in own] for name, own in steps.items()}
    leads = {
        name: [100 * (peer.result() - ours) for peer, (_, ours) in zip(peers[name], own, strict=True)]
        for name, own in steps.items()
    }
    for name, own in leads.items():
        figure = ", ".join(f"{lead:+.1f}" for lead in own)
        yield Check(f"Lead over highspy in % of a range, {name}", figure, "each -2 or more", min(own) >= -2)
    mean = float(np.mean(list(leads.values())))
    yield Check("That lead on average", f"{mean:+.2f}", "0 or more", mean >= 0)
    if _GENERATOR.exists():
        yield largest()
