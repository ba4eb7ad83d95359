"""Local search on the LP with every integer fixed: move one integer by a step, or two near ones in opposite ways.

A move costs a few pivots, where a sub-MIP costs a presolve and its cuts, so a poor plan gains fastest this way.
"""

from collections.abc import Callable
from itertools import takewhile

import numpy as np

from stemwise.problem.model import Vector
from stemwise_worker.clock import Clock
from stemwise_worker.integer.diving import links
from stemwise_worker.integer.neighbourhoods import Columns, Neighbourhoods
from stemwise_worker.linear.vertex import reduced_costs
from stemwise_worker.solvers.highspy import LiveProgram
from stemwise_worker.solvers.program import LinearProgram, SolverResult
from stemwise_worker.tolerances import MEETS_BOUND, PRICE

_PARTNERS = 2
_NOISE = 0.5


class Flipper:
    def __init__(self, program: LinearProgram, hoods: Neighbourhoods, rng: np.random.Generator) -> None:
        assert program.integer is not None
        self._program, self._hoods, self._rng = program, hoods, rng
        self._live, self._whole = LiveProgram(program, links(program)), np.flatnonzero(program.integer)
        self._entries = program.matrix[:, self._whole].tocoo()
        self._tries = np.zeros(program.width)

    def improve(self, x: Vector, clock: Clock, go_on: Callable[[], bool]) -> Vector | None:
        """The point at which no move helps, or at which it may not go on."""
        live, best, held = self._live, None, np.rint(x[self._whole])
        live.bound(self._whole, held, held)
        while (outcome := live.solve(clock.left, with_duals=True)).status == "optimal":
            value = float(self._program.cost @ outcome.x)
            if best is not None and value < self._program.cost @ best:  # A row that was not loaded forbids the move.
                break
            best, goal = outcome.x, value + MEETS_BOUND * abs(value)
            moves = takewhile(lambda _: go_on(), zip(*self._moves(outcome), strict=True))
            if not any(self._move(outcome.x, column, way, goal, clock) for column, way in moves):
                break
        return best

    def _moves(self, outcome: SolverResult) -> tuple[Columns, Vector]:
        """The steps whose reduced costs promise a gain: the least tried first, and then those that break least."""
        program, whole, entries, x = self._program, self._whole, self._entries, outcome.x
        reduced = reduced_costs(program, outcome.duals)[whole]
        ways = np.sign(reduced)
        after = (program.matrix @ x)[entries.row] + entries.data * ways[entries.col]
        excess = np.maximum(program.lower[x.size :][entries.row] - after, after - program.upper[x.size :][entries.row])
        broken = np.bincount(entries.col, np.maximum(excess, 0) / np.abs(entries.data), whole.size)
        promise = np.abs(reduced) / (broken + 0.05) * self._rng.lognormal(0, _NOISE, whole.size)
        rank = np.zeros(whole.size)
        hopeful = self._within_bounds(x, whole, ways) & (np.abs(reduced) > PRICE)
        for way in (-1, 1):  # Reduced costs overstate a set-up's gain by its big-M, so each way is ranked on its own.
            own = np.flatnonzero(hopeful & (ways == way))
            rank[own[np.argsort(-promise[own])]] = np.arange(own.size) / max(own.size, 1)
        order = np.flatnonzero(hopeful)[np.argsort((rank + self._tries[whole] / 2)[hopeful])]
        return whole[order], ways[order]

    def _move(self, x: Vector, column: int, way: float, goal: float, clock: Clock) -> bool:
        """Keep the step, alone or with a partner's, if it passes the goal."""
        self._tries[column] += 1
        self._set(column, x[column] + way)
        if self._live.beats(goal, clock.left):
            return True
        near = self._hoods.near(column)
        for other in self._rng.permutation(near[self._within_bounds(x, near, -way)][: 2 * _PARTNERS])[:_PARTNERS]:
            self._set(int(other), float(x[other] - way))
            if self._live.beats(goal, clock.left):
                return True
            self._set(int(other), float(x[other]))
        self._set(column, x[column])
        return False

    def _within_bounds(self, x: Vector, columns: Columns, ways: Vector | float) -> np.ndarray:
        moved = np.rint(x[columns]) + ways
        return (moved >= self._program.lower[columns]) & (moved <= self._program.upper[columns])

    def _set(self, column: int, value: float) -> None:
        self._live.bound(np.array([column]), np.rint([value]), np.rint([value]))
