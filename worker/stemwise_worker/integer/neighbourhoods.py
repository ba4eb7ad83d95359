"""Ways to choose the integer columns that a sub-MIP may change. Each gives them all, the first to be freed first."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from stemwise.problem.model import Mask, Vector
from stemwise_worker.solvers.program import LinearProgram

Columns = NDArray[np.intp]

_DIFFERENT = 0.01
_NEAREST = 40
_MOST_CONTINUOUS = 3000
"""Columns in a sub-MIP. A larger one spends all its time on its first LP."""
_IDLE_SHARE = 0.2
"""Of the continuous columns that neither the plan nor the relaxation uses, the cheapest so many stay free."""


class Neighbourhoods:
    """Only the first `height` rows, the model's own, link columns: the objectives' rows link them all."""

    def __init__(self, program: LinearProgram, height: int, rng: np.random.Generator) -> None:
        assert program.integer is not None
        self._program, self._height, self._rng = program, height, rng
        width = program.width
        self.whole = np.flatnonzero(program.integer & (program.lower[:width] < program.upper[:width]))
        self.relaxed: Vector | None = None
        self.reduced: Vector | None = None
        self._near: dict[int, Columns] = {}
        self.others: Sequence[Vector] = ()

    @property
    def kinds(self) -> dict[str, Callable[[Vector], Columns]]:
        kinds = {"random": self.at_random, "short rows": self.along_short_rows, "any rows": self.along_any_rows}
        kinds["order"] = self.in_order
        if self.relaxed is not None:
            kinds["relaxation"] = self.off_the_relaxation
            kinds["near relaxation"] = self.near_off_the_relaxation
        return kinds | ({"crossover": self.off_another_plan} if len(self.others) else {})

    def around(self, x: Vector, integers: Columns) -> Mask:
        """These integers and the continuous columns; in a large program, only the promising ones, and the nearest."""
        program, width = self._program, self._program.width
        assert program.integer is not None
        free = ~program.integer
        own = free & (np.diff(self._graph.indptr[: width + 1]) == 0)  # The gains and the extras.
        if free.sum() > _MOST_CONTINUOUS and self.relaxed is not None and self.reduced is not None:
            idle = free & (x == program.lower[:width]) & (self.relaxed == program.lower[:width])
            if idle.any():
                free &= ~idle | (np.abs(self.reduced) <= np.quantile(np.abs(self.reduced[idle]), _IDLE_SHARE))
        if free.sum() > _MOST_CONTINUOUS and integers.size:
            far = self._from(integers, 1.0)[:width]
            free &= far <= np.partition(far[free], _MOST_CONTINUOUS)[_MOST_CONTINUOUS]
        free[integers] = True
        return free | own

    def near(self, column: int) -> Columns:
        """The other integers that are nearest to this one."""
        if column not in self._near:
            self._near[column] = self._by(self._from(np.array([column]), 1.0)[self.whole])[1:_NEAREST]
        return self._near[column]

    def at_random(self, x: Vector) -> Columns:
        """Columns in use are few, and nothing changes unless some of them are free."""
        used = x[self.whole] != self._program.lower[self.whole]
        share = np.where(used, used.sum(), used.size - used.sum())
        return self._by(self._rng.random(used.size) * np.sqrt(share))

    def in_order(self, x: Vector) -> Columns:
        starts = self._rng.integers(self.whole.size, size=self._rng.integers(1, 4))
        return self._by(np.abs(np.arange(self.whole.size)[:, None] - starts).min(axis=1))

    def off_the_relaxation(self, x: Vector) -> Columns:
        """RINS, and past the columns that differ, those with the least reduced cost."""
        assert self.relaxed is not None and self.reduced is not None
        differs = np.abs(x - self.relaxed)[self.whole]
        cost = np.abs(self.reduced[self.whole])
        cost = cost / max(cost.mean(), 1e-300) * self._rng.exponential(size=cost.size)
        noise = self._rng.random(cost.size)
        return self._by(np.where(differs > _DIFFERENT, -differs * noise, cost + 1e-3 * noise))

    def near_off_the_relaxation(self, x: Vector) -> Columns:
        assert self.relaxed is not None
        differs = np.abs(x - self.relaxed)[self.whole] > _DIFFERENT
        return self._by(self._distances(x, self._rng.uniform(0, 1.5)) + np.where(differs, 0, 1e12))

    def off_another_plan(self, x: Vector) -> Columns:
        other = self.others[int(self._rng.integers(len(self.others)))]
        differs = np.abs(x - other)[self.whole] > _DIFFERENT
        return self._by(self._distances(x, 1.0) + np.where(differs, 0, 1e12))

    def along_short_rows(self, x: Vector) -> Columns:
        """Such as a few products through all their periods."""
        return self._by(self._distances(x, 2.0))

    def along_any_rows(self, x: Vector) -> Columns:
        """Such as all the products of a few periods."""
        return self._by(self._distances(x, 0.0))

    def _distances(self, x: Vector, power: float) -> Vector:
        """Of the integers, from a few that are in use."""
        used = self.whole[x[self.whole] != self._program.lower[self.whole]]
        return self._from(self._rng.choice(used if used.size else self.whole, self._rng.integers(1, 5)), power)[
            self.whole
        ]

    def _from(self, starts: Columns, power: float) -> Vector:
        """The distance of each column and row, where crossing a row costs about its length to this power."""
        graph, rng, width = self._graph, self._rng, self._program.width
        lengths = np.diff(graph.indptr)
        tolls = lengths[width:] ** power * rng.uniform(0.5, 1.5, self._height)
        steps = np.repeat(np.append(rng.uniform(0.01, 0.1, width), tolls), lengths)
        far = dijkstra(csr_array((steps, graph.indices, graph.indptr), graph.shape), indices=starts, min_only=True)
        return np.minimum(far, 1e11)

    @cached_property
    def _graph(self) -> csr_array:
        """Its nodes are the columns, then the rows."""
        rows, width = self._program.matrix[: self._height], self._program.width
        columns = rows.tocsc()
        indices = np.concatenate([columns.indices + width, rows.indices], dtype=np.int32)
        starts = np.concatenate([columns.indptr, rows.indptr[1:] + rows.nnz], dtype=np.int32)
        return csr_array((np.ones(indices.size), indices, starts), shape=(width + self._height,) * 2)

    def _by(self, rank: NDArray[np.number]) -> Columns:
        return self.whole[np.lexsort([self._rng.random(rank.size), rank])]
