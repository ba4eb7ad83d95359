"""Primal affine scaling on the augmented system (3.3) of Arbel and Korhonen (1998), with general bounds.

    minimise   M t + alpha
    with       A x - s + rho1 t           = 0        s: the rows' values, within the rows' limits
               C x + rho2 t + alpha w - z = g        t >= 0 (the paper's x_{n+1}), z >= 0

The rhos are whatever the first point lacks, so that it meets these rows at t = 1 and shows the start's values.
"""

from typing import Literal

import numpy as np
from scipy.sparse import block_array, csc_array, diags_array, eye_array

from stemwise.problem.codec import pack, unpack
from stemwise.problem.model import Vector
from stemwise.subproblem.affine_steps import AffineSteps
from stemwise_worker.linear.layout import Layout
from stemwise_worker.paths.null_space import NullSpace
from stemwise_worker.tolerances import WALK_DRIFT, WALK_ENDED, WALK_NEARLY_ENDED

_MARGIN = 8.0  # The first point's distance from a bound, in the layout's units.
_FAR = 30.0  # No bound counts as farther off than this many times a variable's size.
_FIRST_PENALTY, _MOST_PENALTY = 10.0, 1e12
_UNTAPPED = 0.01


class Walk:
    """The point is x, s, z, t and alpha in one vector: x and s in the layout's units, z in ranges."""

    def __init__(self, layout: Layout, job: AffineSteps, stored: bytes | None) -> None:
        model = layout.model
        self._layout, self._job, self._scale = layout, job, np.array(job.scale)
        self._width, height, count = len(model.variables), len(model.constraints), len(job.scale)
        self._units = np.concatenate([layout.column_scale, 1 / layout.row_scale])
        self._gains = diags_array(layout.unit / self._scale) @ layout.gain_rows
        rows = layout.matrix[:height, : self._width]
        lower = np.concatenate([model.lower, model.row_lower]) / self._units
        upper = np.concatenate([model.upper, model.row_upper]) / self._units
        weights = np.array(job.weights) / self._scale
        if stored is None:
            x = _inside(np.zeros(self._width), lower[: self._width], upper[: self._width])
            s = _inside(rows @ x, lower[self._width :], upper[self._width :])
            self._rho = np.concatenate([s - rows @ x, (job.start - layout.offset) / self._scale - self._gains @ x])
            point, t, self._penalty, surplus = np.concatenate([x, s]), 1.0, _FIRST_PENALTY, None
        else:
            header, arrays = unpack(stored)
            point, t, self._penalty = arrays["point"] / self._units, header["infeasibility"], header["penalty"]
            self._rho = np.concatenate([arrays["rho1"] * layout.row_scale, arrays["rho2"] / self._scale])
            surplus = arrays["surplus"] if header["levels"] == job.levels else None
        self._point = np.concatenate([point, np.zeros(count), [t, 0.0]])
        self._z = slice(point.size, -2)
        if surplus is None:  # The least alpha that reaches the levels, and one more, so that z is positive.
            short = (job.levels - self.shown) / self._scale / weights
            surplus = (short.max() - short + 1) * weights
        self._point[self._z] = surplus
        self._lower = np.concatenate([lower, np.zeros(count + 1), [-np.inf]])
        self._upper = np.concatenate([upper, np.full(count + 2, np.inf)])
        self._matrix = block_array(
            [
                [rows, -eye_array(height), None, csc_array(self._rho[:height, None]), None],
                [
                    self._gains,
                    None,
                    -eye_array(count),
                    csc_array(self._rho[height:, None]),
                    csc_array(weights[:, None]),
                ],
            ],
            format="csc",
        )

    @property
    def infeasibility(self) -> float:
        return float(self._point[-2])

    @property
    def shown(self) -> Vector:
        """C x + rho2 t, as gains."""
        rho2 = self._rho[-self._scale.size :]
        return (
            self._gains @ self._point[: self._width] + rho2 * self.infeasibility
        ) * self._scale + self._layout.offset

    @property
    def variables(self) -> Vector:
        return self._point[: self._width] * self._layout.column_scale

    def step(self) -> Literal["converged", "stalled"] | None:
        """(3.8) to (3.10), or the reason why there is no further step."""
        point = self._point
        below, above = point - self._lower, self._upper - point
        reach = np.minimum(np.minimum(below, above), _FAR * np.maximum(np.abs(point), _MARGIN))  # D
        reach[-1] = _FAR * max((point[self._z] / self._job.weights * self._scale).min(), 1.0)
        costs = np.zeros((point.size, 2))
        costs[-2, 0] = costs[-1, 1] = 1.0
        try:
            for_t, for_alpha = NullSpace(self._matrix @ diags_array(reach)).project(costs * reach[:, None]).T
        except RuntimeError:
            return "stalled"
        if for_t[-2] > 0:  # M stays above what t is worth to alpha, so that t always falls.
            self._penalty = min(max(self._penalty, -2 * for_alpha[-2] / for_t[-2]), _MOST_PENALTY)
        scaled = self._penalty * for_t + for_alpha
        move = -reach * scaled
        room = np.where(move < 0, below, above)
        # Near a wrong corner the steps are small too, but a reduced cost then shows a gain in leaving a bound.
        untapped = np.abs(scaled) / np.where(reach > 0, reach, np.inf) * np.minimum(room, _MARGIN)
        gap = max(self.infeasibility, np.abs(scaled).sum(), _UNTAPPED * untapped.max())
        if gap < WALK_ENDED:
            return "converged"
        speed = (np.abs(move) / np.where(room > 0, room, np.inf)).max()
        if not speed > 0:
            return "stalled"
        move *= self._job.step_factor / speed
        if not (np.abs(self._matrix @ move) <= WALK_DRIFT * (1 + abs(self._matrix) @ np.abs(move))).all():
            return "converged" if gap < WALK_NEARLY_ENDED else "stalled"
        if not np.abs(point + move).max() < 1e20:
            return "stalled"
        self._point = point + move
        return None

    def encode(self) -> bytes:
        """In the user's units, so that it does not depend on how a worker scales the model."""
        height = self._layout.row_scale.size
        header = {"infeasibility": self.infeasibility, "penalty": float(self._penalty), "levels": self._job.levels}
        arrays = {
            "point": self._point[: self._units.size] * self._units,
            "surplus": self._point[self._z],
            "rho1": self._rho[:height] / self._layout.row_scale,
            "rho2": self._rho[height:] * self._scale,
        }
        return pack(header, arrays)


def _inside(values: Vector, lower: Vector, upper: Vector) -> Vector:
    margin = np.minimum(_MARGIN, (upper - lower) / 2)
    return np.clip(values, lower + margin, upper - margin)
