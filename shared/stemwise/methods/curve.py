"""Find the corners of a piecewise linear curve from its points alone.

Between two neighbouring points, a curve that bends one way lies between their chord and the extensions of the chords on
either side. The height of that triangle bounds the error. Not every curve bends one way, so the sharper of the two
bends is taken for both. Where the curve is straight on both sides, the triangle's apex is the corner itself.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stemwise.problem.model import Mask, Vector
from stemwise.problem.tolerances import EXACT_CORNER, IN_LINE, JUMP

_WIDE = 1 / 12  # Of the whole length. A curve can leave a line and come back to it, so no wider gap is trusted.
_OFF_CENTRE = 0.4871  # A symmetric curve can cross its chord at the very centre.


@dataclass(frozen=True, eq=False)
class Curve:
    """`values` has a row for each of the rising `positions`, in units in which `tolerance` and `IN_LINE` apply."""

    positions: Vector
    values: Vector
    tolerance: float

    def probes(self) -> list[float]:
        """Where to look next, the most doubtful stretch first. A curve with few corners is followed to every one."""
        changing = self._widths[: self.corners()[-1]]
        few_corners = changing @ self._straight[: changing.size] > changing.sum() / 2
        found, doubtful = [], self._doubtful(EXACT_CORNER if few_corners else self.tolerance)
        for gap in np.argsort(-self._errors, kind="stable").tolist():
            share = self._apex(gap)
            if share is None and doubtful[gap]:
                share = _OFF_CENTRE
            if share is not None:
                found.append(float(self.positions[gap] + share * self._widths[gap]))
        return found

    def corners(self) -> list[int]:
        """The points that lines need, up to the last one at which the values change."""
        moved = np.flatnonzero(np.abs(self.values - self.values[-1]).max(axis=1) > IN_LINE)
        if not moved.size:
            return [0]
        kept, last = [0], int(moved[-1]) + 1
        for index in range(1, last):
            if self._off_chord(kept[-1], index + 1) > IN_LINE:
                kept.append(index)
        return [*kept, last]

    @property
    def within_tolerance(self) -> bool:
        return not self._doubtful(self.tolerance).any()

    @cached_property
    def jumps(self) -> Mask:
        """Whether the curve jumps just before each point."""
        return np.append(False, self._narrow & (self._errors > self.tolerance))

    @cached_property
    def _widths(self) -> Vector:
        return np.diff(self.positions)

    @cached_property
    def _narrow(self) -> Mask:
        return self._widths <= JUMP * (self.positions[-1] - self.positions[0])

    @cached_property
    def _slopes(self) -> Vector:
        return np.diff(self.values, axis=0) / self._widths[:, None]

    @cached_property
    def _straight(self) -> Mask:
        """Whether each gap is one of two in line."""
        in_line = [self._off_chord(index, index + 2) <= IN_LINE for index in range(self._widths.size - 1)]
        return np.array([False, *in_line]) | np.array([*in_line, False])

    @cached_property
    def _errors(self) -> Vector:
        if self._widths.size < 2:
            return np.full(self._widths.size, np.inf)
        bends = np.abs(np.diff(self._slopes, axis=0)).max(axis=1)
        sharper = np.concatenate([bends[:1], np.maximum(bends[:-1], bends[1:]) / 2, bends[-1:]])
        return np.where(self._straight, 0.0, self._widths * sharper)

    def _doubtful(self, tolerance: float) -> Mask:
        return (self._errors > tolerance) & ~self._narrow | (self._widths > _WIDE * self._widths.sum())

    def _apex(self, gap: int) -> float | None:
        """The share of the gap at which the lines on either side of it meet, if they do."""
        if not 0 < gap < self._widths.size - 1 or self._errors[gap] <= IN_LINE:
            return None
        if not (self._straight[gap - 1] and self._straight[gap + 1]):
            return None
        left, chord, right = self._slopes[gap - 1 : gap + 2] * self._widths[gap]
        if np.abs(turn := left - right).max() <= IN_LINE:
            return None
        share = float((chord - right) @ turn / (turn @ turn))
        meet = np.abs(right + share * turn - chord).max() <= IN_LINE
        return share if meet and JUMP < share < 1 - JUMP else None

    def _off_chord(self, first: int, last: int) -> float:
        positions, values = self.positions[first : last + 1], self.values[first : last + 1]
        shares = (positions - positions[0]) / (positions[-1] - positions[0])
        return float(np.abs(values[0] + shares[:, None] * (values[-1] - values[0]) - values).max())
