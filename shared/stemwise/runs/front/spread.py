"""Choose points that lie far apart. Coordinates are shares of the objectives' ranges."""

from collections.abc import Iterable

import numpy as np

from stemwise.problem.model import Vector

_NEIGHBOURS = 12
_DISTANT_PAIRS = 2000


def farthest_first(points: Vector, count: int, first: Iterable[int]) -> list[int]:
    """The positions of `count` points: `first`, then again and again the one farthest from all that are chosen."""
    chosen, room = [], np.full(len(points), np.inf)
    given = list(dict.fromkeys(first))
    for turn in range(min(count, len(points))):
        chosen.append(given[turn] if turn < len(given) else int(room.argmax()))
        room = np.minimum(room, np.square(points - points[chosen[-1]]).sum(axis=1))
        room[chosen[-1]] = -1.0
    return chosen


def middles(points: Vector, count: int, least: float) -> Vector:
    """At most `count` middles between pairs of points, as far as can be from the points and from each other."""
    from scipy.spatial import KDTree  # Slow to import, and no client needs it.

    tree, size = KDTree(points), len(points)
    if points.shape[1] == 2:
        order = np.argsort(points[:, 0], kind="stable")
        pairs = np.column_stack([order[:-1], order[1:]])
    else:
        near = tree.query(points, k=min(size, _NEIGHBOURS))[1]
        close = np.column_stack([np.repeat(np.arange(size), near.shape[1]), near.ravel()])
        pairs = np.vstack([close, np.random.default_rng(size).integers(size, size=(_DISTANT_PAIRS, 2))])
    candidates = points[pairs].mean(axis=1)
    room, chosen = tree.query(candidates)[0], list[int]()
    while len(chosen) < count and room.max() > least:
        chosen.append(int(room.argmax()))
        room = np.minimum(room, np.linalg.norm(candidates - candidates[chosen[-1]], axis=1))
    return candidates[chosen]
