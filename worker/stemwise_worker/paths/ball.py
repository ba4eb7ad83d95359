"""The cone programs of the utopian method: steps within a ball around a point, in the user's units of the variables."""

import numpy as np
from scipy.sparse import csr_array, diags_array, hstack, vstack

from stemwise.problem.model import Vector
from stemwise_worker import outcomes
from stemwise_worker.clock import Clock
from stemwise_worker.paths.violations import Violations
from stemwise_worker.solvers import clarabel
from stemwise_worker.solvers.clarabel import ConeProgram
from stemwise_worker.tolerances import MET_IN_BALL

_LARGEST_UNIT = 16.0  # In the layout's units.
_PROHIBITIVE = 1e6  # A limit that is met, and this many times dearer than any that is broken, stays met.


class Ball:
    """Rows are the bounds, the constraints, then the gains, each of length 1, over the move from the centre.

    A limit that no point of the ball can reach is left out. `losses` are the most that each gain may fall.
    """

    def __init__(self, violations: Violations, centre: Vector, radius: float, losses: Vector, clock: Clock) -> None:
        layout = violations.layout
        self._centre, self._radius, self._clock = centre, radius, clock
        self._unit = np.minimum(radius, _LARGEST_UNIT * layout.column_scale)
        matrix = vstack([violations.matrix, diags_array(layout.model.signs) @ layout.model.costs], format="csr")
        values = violations.matrix @ centre
        lower = np.concatenate([violations.lower - values, -losses])
        upper = np.concatenate([violations.upper - values, np.full(losses.size, np.inf)])
        reach = radius * _lengths(matrix)
        matrix = matrix @ diags_array(self._unit)
        lengths = _lengths(matrix)
        lengths[lengths == 0] = 1.0
        self._matrix = csr_array(diags_array(1 / lengths) @ matrix)
        self._lower = np.where(lower > -reach, lower / lengths, -np.inf)
        self._upper = np.where(upper < reach, upper / lengths, np.inf)
        self._beyond = (upper < -reach).astype(float) - (lower > reach)  # Which side is broken all over the ball.
        self._prices = np.concatenate([violations.prices, np.zeros(losses.size)]) * lengths
        self._first_gain = values.size

    @property
    def may_land(self) -> bool:
        return not self._beyond.any()

    def least_penalty(self) -> Vector | None:
        """(9). Each limit within reach has a deviation; one that stays broken is a linear cost."""
        near = (np.isfinite(self._lower) | np.isfinite(self._upper)) & (self._beyond == 0)
        size = (
            self._prices[(self._lower > MET_IN_BALL) | (self._upper < -MET_IN_BALL)].max(initial=0.0)
            or self._prices.max()
        )
        soft = near & (self._prices > 0) & (self._prices <= _PROHIBITIVE * size)
        equal = soft & (self._lower == self._upper)
        # An equation takes two deviations. Any other row has one, and stands once for each side.
        above, below = (np.flatnonzero(near & ~equal & np.isfinite(side)) for side in (self._lower, self._upper))
        exact, owners = np.flatnonzero(equal), np.flatnonzero(soft)
        column = np.cumsum(soft) - 1
        count = owners.size + exact.size

        def deviations(rows: np.ndarray, columns: np.ndarray) -> csr_array:
            kept = np.flatnonzero(soft[rows])
            return csr_array((np.ones(kept.size), (kept, columns[kept])), shape=(rows.size, count))

        second = owners.size + np.arange(exact.size)
        blocks = [
            hstack([self._matrix[above], deviations(above, column[above])]),
            hstack([self._matrix[below], -deviations(below, column[below])]),
            hstack([self._matrix[exact], deviations(exact, column[exact]) - deviations(exact, second)]),
            hstack([csr_array((count, self._unit.size)), diags_array(np.ones(count), shape=(count, count))]),
        ]
        lower = [self._lower[above], np.full(below.size, -np.inf), self._lower[exact], np.zeros(count)]
        upper = [np.full(above.size, np.inf), self._upper[below], self._upper[exact], np.full(count, np.inf)]
        cost = np.concatenate(
            [self._matrix.T @ (self._beyond * self._prices), self._prices[owners], self._prices[exact]]
        )
        return self._solve(cost / size, vstack(blocks, format="csr"), np.concatenate(lower), np.concatenate(upper))

    def nearest_feasible(self) -> Vector | None:
        """(10). It lies outside the ball only if no feasible point lies inside."""
        return self._solve(np.zeros(self._unit.size), self._matrix, self._lower, self._upper, ball=False)

    def best(self, objective: int) -> Vector | None:
        """(11), from a feasible centre."""
        cost = -self._matrix[[self._first_gain + objective]].toarray().ravel()
        return self._solve(cost, self._matrix, self._lower, self._upper)

    def _solve(self, cost: Vector, matrix: csr_array, lower: Vector, upper: Vector, ball: bool = True) -> Vector | None:
        lengths = np.pad(self._unit / (self._radius if ball else self._unit.max()), (0, cost.size - self._unit.size))
        outcome = clarabel.solve(ConeProgram(cost, matrix, lower, upper, lengths, ball), self._clock.left)
        if outcome.status == "stopped" or self._clock.left <= 0:
            raise outcomes.out_of_time(self._clock.seconds)
        return self._centre + self._unit * outcome.x[: self._unit.size] if outcome.x.size else None


def _lengths(matrix: csr_array) -> Vector:
    return np.sqrt(matrix.power(2).sum(axis=1))
