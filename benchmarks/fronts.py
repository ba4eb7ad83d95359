"""Complete knapsack fronts over HTTP with two workers, beside pyaugmecon and beside an epsilon-constraint loop.

pyaugmecon runs only if PYAUGMECON_PYTHON names a Python that has it and highspy.
"""

import json
import os
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from benchmarks.harness import Comparison, service, timed
from stemwise.client import Client

Points = set[tuple[int, ...]]

_SIZES = ((60, 2), (25, 3))
"""Items and objectives."""
_REACH = 2.0


@dataclass(frozen=True)
class Knapsack:
    profits: np.ndarray
    weights: np.ndarray

    @classmethod
    def drawn(cls, items: int, objectives: int, seed: int = 0) -> "Knapsack":
        numbers = np.random.default_rng(seed).integers(1, 101, (objectives + 1, items))
        return cls(numbers[1:], numbers[0])

    @property
    def capacity(self) -> int:
        return int(self.weights.sum() // 2)

    def document(self) -> dict[str, Any]:
        names = [f"item{index}" for index in range(self.weights.size)]
        weights, *profits = (dict(zip(names, row.tolist(), strict=True)) for row in (self.weights, *self.profits))
        return {
            "variables": [{"name": name, "type": "binary"} for name in names],
            "objectives": [{"name": f"profit{at}", "sense": "max", "terms": terms} for at, terms in enumerate(profits)],
            "constraints": [{"name": "capacity", "terms": weights, "upper": self.capacity}],
        }


def _ours(client: Client, knapsack: Knapsack) -> Points:
    front = client.front(client.upload(knapsack.document()).id)
    assert front.complete
    return {tuple(map(round, point.objectives.values())) for point in front.points}


def epsilon_loop(knapsack: Knapsack) -> Points:
    """One highspy model. Each floor jumps past what was just found, and a solve that is implied is not repeated."""
    profits, (count, items) = knapsack.profits, knapsack.profits.shape
    highs, columns = highspy.Highs(), np.arange(items, dtype=np.int32)
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.addBinaries(items)
    for row in profits[1:]:
        highs.addRow(0.0, np.inf, items, columns, row.astype(float))
    highs.addRow(-np.inf, knapsack.capacity, items, columns, knapsack.weights.astype(float))
    ties = profits[1:].sum(axis=0)
    highs.changeColsCost(items, columns, -((ties.sum() + 1.0) * profits[0] + ties))
    solved: list[tuple[list[int], tuple[int, ...] | None]] = []

    def best(floors: list[int]) -> tuple[int, ...] | None:
        for looser, point in solved:
            if all(map(int.__le__, looser, floors)) and (point is None or all(map(int.__le__, floors, point[1:]))):
                return point
        for row, floor in enumerate(floors):
            highs.changeRowBounds(row, floor, np.inf)
        highs.run()
        found = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        point = tuple((profits @ np.rint(highs.getSolution().col_value).astype(int)).tolist()) if found else None
        solved.append((floors, point))
        return point

    def sweep(later: list[int]) -> Points:
        if len(later) == count - 1:
            return {point} if (point := best(later)) else set()
        points, floor, objective = set[tuple[int, ...]](), 0, count - 1 - len(later)
        while layer := sweep([floor, *later]):
            points, floor = points | layer, min(point[objective] for point in layer) + 1
        return points

    return sweep([])


def _pyaugmecon(python: str, knapsack: Knapsack, front: Points) -> tuple[float, Points]:
    """It is told the front's true extent, for the smallest grid with a step of one. Its imports are not timed."""
    levels = np.array(list(front))[:, 1:]
    extent = int(np.ptp(levels, axis=0).max())
    task = {
        "profits": knapsack.profits.tolist(),
        "weights": knapsack.weights.tolist(),
        "capacity": knapsack.capacity,
        "grid_points": extent + 1,
        "nadir_points": (levels.max(axis=0) - extent).tolist(),
    }
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "task.json").write_text(json.dumps(task))
        command = [os.path.abspath(python), "-P", Path(__file__).with_name("_augmecon.py"), "task.json", "answer.json"]
        subprocess.run(command, cwd=folder, stdout=subprocess.DEVNULL, check=True, timeout=1800)
        answer = json.loads(Path(folder, "answer.json").read_text())
    return answer["seconds"], {tuple(map(round, point)) for point in answer["points"]}


def run() -> Iterator[Comparison]:
    with service() as (_, client):
        _ours(client, Knapsack.drawn(20, 3, seed=1))  # Loads the solver in both workers.
        for items, objectives in _SIZES:
            knapsack = Knapsack.drawn(items, objectives)
            seconds, front = timed(partial(_ours, client, knapsack))
            work = f"Complete front, {items} items, {objectives} objectives, {len(front)} points"
            peer_seconds, points = timed(partial(epsilon_loop, knapsack))
            assert points == front, points ^ front
            yield Comparison(work, "epsilon-constraint loop on highspy", seconds, peer_seconds, _REACH, "one process")
            if python := os.environ.get("PYAUGMECON_PYTHON"):
                peer_seconds, points = _pyaugmecon(python, knapsack, front)
                assert points == front, points ^ front
                yield Comparison(work, "pyaugmecon on HiGHS", seconds, peer_seconds, _REACH, "two processes")
