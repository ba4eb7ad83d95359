"""The part of the space of levels that no known point is as good as, kept as its largest zones.

This is the search region of Klamroth, Lacour and Vanderpooten (2015), with redundant zones avoided, not filtered.
A zone is one of the largest exactly when each of its floors is `OPEN`, or has a *bordering* point that misses that
floor by one and reaches all the others.
"""

import numpy as np
from numpy.typing import NDArray

Whole = NDArray[np.int64]

OPEN = -(2**60)
"""The floor of an objective that has none. Its negative is the ceiling of one that has none."""

_AT_ONCE = 2**22


def rows(levels: list[list[int]], count: int) -> Whole:
    return np.array(levels, dtype=np.int64).reshape(-1, count)


def bordering(zones: Whole, points: Whole) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The pairs of a zone and a point that misses none of its floors by more than one."""
    step, pairs = max(1, _AT_ONCE // max(1, len(points))), [np.empty((0, 2), np.intp)]
    for start in range(0, len(zones), step):
        some = zones[start : start + step] - 1
        near = np.ones((len(some), len(points)), bool)
        for floors, levels in zip(some.T, points.T, strict=True):
            near &= levels >= floors[:, None]
        pairs.append(np.argwhere(near) + np.array([start, 0]))
    zone, point = np.concatenate(pairs).T
    return zone, point


def carved(zones: Whole, known: Whole, point: Whole, ceiling: Whole) -> Whole:
    """The zones without what `point` is as good as. `known` has at least the points that border them."""
    hit = (zones <= point).all(axis=1)
    parents = zones[hit]
    zone, near = bordering(parents, known)
    missed = known[near] < parents[zone]
    single = missed.sum(axis=1) == 1
    # [zone, i, j]: floor i is still open or bordered once floor j has been raised past the point.
    stands = (parents == OPEN)[:, :, None] | np.eye(point.size, dtype=bool)
    np.logical_or.at(stands, (zone[single], missed[single].argmax(axis=1)), known[near[single]] > point)
    parent, raised = np.nonzero(stands.all(axis=1) & (point < ceiling))
    children = parents[parent]
    children[np.arange(parent.size), raised] = point[raised] + 1
    return np.concatenate([zones[~hit], children])


def boxes(zones: Whole, known: Whole) -> tuple[Whole, Whole]:
    """The low and the high corner of the box that each zone's bordering points span."""
    zone, near = bordering(zones, known)
    low, high = np.full_like(zones, -OPEN), np.full_like(zones, OPEN)
    np.minimum.at(low, zone, known[near])
    np.maximum.at(high, zone, known[near])
    return low, high
