"""The relaxation of an integer program, and plans from it by diving: fix a few integers, solve again, and go on."""

from collections.abc import Callable

import numpy as np

from stemwise.problem.model import Mask, Vector
from stemwise_worker.solvers.highspy import LiveProgram
from stemwise_worker.solvers.program import LinearProgram, SolverResult
from stemwise_worker.tolerances import FEASIBLE

_MANY_LINKS = 20
_FIXED_AT_ONCE = 0.15
"""Of the fractional integers."""
_MOST_DEAD_ENDS = 12


def links(program: LinearProgram) -> Mask:
    """Rows such as `share <= open`, where one integer has many. Few of them bind, and all of them slow an LP down."""
    assert program.integer is not None
    matrix, width = program.matrix, program.width
    pairs = (np.diff(matrix.indptr) == 2) & (program.lower[width:] < program.upper[width:])
    counts = np.bincount(matrix[pairs].indices, minlength=width)
    return pairs & (abs(matrix) @ (program.integer & (counts >= _MANY_LINKS)) > 0)


class Diver:
    def __init__(self, program: LinearProgram, rng: np.random.Generator) -> None:
        assert program.integer is not None
        self._live, self._rng, self._whole = LiveProgram(program, links(program)), rng, np.flatnonzero(program.integer)
        self._lower, self._upper = program.lower[self._whole], program.upper[self._whole]

    def relax(self, seconds: float) -> SolverResult:
        """One that has `stopped` goes on with the next call."""
        self._live.bound(self._whole, self._lower, self._upper)
        return self._live.solve(seconds, with_duals=True)

    def dive(self, seconds: Callable[[], float], noise: float = 0.0) -> Vector | None:
        """A point with whole integers. None at a dead end.

        The largest fractions go up first. That is the way which keeps set-ups, covers and assignments feasible.
        """
        lower, upper = self._lower.copy(), self._upper.copy()
        point, share, dead_ends = self._solve(lower, upper, seconds), _FIXED_AT_ONCE, 0
        while point is not None and dead_ends < _MOST_DEAD_ENDS and seconds() > 0:
            values = point[self._whole]
            if not (fractional := np.flatnonzero(np.abs(values - np.rint(values)) > FEASIBLE)).size:
                return point
            rank = values[fractional] % 1 * self._rng.lognormal(0, noise, fractional.size)
            chosen = fractional[np.argsort(-rank)[: max(int(share * fractional.size), 1)]]
            raised = lower.copy()
            raised[chosen] = np.ceil(values[chosen])
            if (deeper := self._solve(raised, upper, seconds)) is not None:
                point, lower, share = deeper, raised, min(2 * share, _FIXED_AT_ONCE)
            elif chosen.size > 1:
                share /= 4
            else:
                upper[chosen], dead_ends = np.floor(values[chosen]), dead_ends + 1
                point = self._solve(lower, upper, seconds)
        return None

    def _solve(self, lower: Vector, upper: Vector, seconds: Callable[[], float]) -> Vector | None:
        self._live.bound(self._whole, lower, upper)
        outcome = self._live.solve(seconds())
        return outcome.x if outcome.status == "optimal" else None
