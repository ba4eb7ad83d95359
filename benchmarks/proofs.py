"""Integer sessions that go on to their proofs, beside the first release on the same cores."""

import io
import os
import subprocess
import tarfile
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.harness import Comparison, agree, service, timed
from benchmarks.integer_models import Document, depots, orders, power
from stemwise.client import Client

RELEASE = "bb933e1"
MODELS = {
    "depots 6 15": partial(depots, 6, 15),
    "depots 12 40": partial(depots, 12, 40),
    "power 6 12": partial(power, 6, 12),
    "orders 3 18": partial(orders, 3, 18),
}
_SEEDS = (1, 2, 3)


def _negotiate(client: Client, document: Document) -> tuple[np.ndarray, np.ndarray]:
    """Every objective value that a `stem` session shows, and the ranges."""
    problem = client.upload(document)
    session = client.start(problem.id, "stem", {"scaling": "range"})
    shown = [*session.payoff.table, session.current.objectives]
    for name in problem.names[:2]:
        session = client.relax(session, {name: "5%"})
        assert session.current.efficient
        shown.append(session.current.objectives)
    values = np.array([list(each.values()) for each in shown])
    return values, np.maximum(np.ptp(values, axis=0), 1.0)


def _times(environment: dict[str, str]) -> dict[str, list[tuple[float, tuple[np.ndarray, np.ndarray]]]]:
    with service(environment=environment) as (_, client):
        _negotiate(client, depots(3, 4))
        return {
            name: [timed(partial(_negotiate, client, make(seed))) for seed in _SEEDS] for name, make in MODELS.items()
        }


def run() -> Iterator[Comparison]:
    packed = subprocess.run(["git", "archive", RELEASE], cwd=Path(__file__).parents[1], capture_output=True, check=True)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(packed.stdout)) as release:
        release.extractall(folder, filter="data")
        before = _times(
            {"PYTHONPATH": os.pathsep.join(f"{folder}/{part}" for part in ("shared", "api", "worker", "cli"))}
        )
    for name, now in _times({}).items():
        notes = [
            agree(ours[0], theirs[0], theirs[1], 1e-5) for (_, ours), (_, theirs) in zip(now, before[name], strict=True)
        ]
        seconds, peer_seconds = (sum(taken for taken, _ in each) / len(_SEEDS) for each in (now, before[name]))
        yield Comparison(f"A proved session, {name}", "the first release", seconds, peer_seconds, 1.0, max(notes))
