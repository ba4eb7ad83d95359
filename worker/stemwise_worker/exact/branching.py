"""Depth-first branch and bound over exact tableaux. All the costs are settled in one tree."""

import math
from collections.abc import Mapping, Sequence

from gmpy2 import mpq

from stemwise_worker.exact.tableau import Rational, Tableau

Bounds = dict[int, tuple[Rational | None, Rational | None]]


def best_whole(root: Tableau, integers: Sequence[int], start: Mapping[int, int]) -> Tableau | None:
    """The optimum with whole `integers`, from an optimal root. `start` sets some of them for a first try."""
    best, best_values = None, tuple[Rational, ...]()
    nodes: list[tuple[Tableau, Bounds]] = [(root, {})]
    if start:
        nodes.append((root, {column: (mpq(value), mpq(value)) for column, value in start.items()}))
    while nodes:
        parent, bounds = nodes.pop()
        if best and parent.values <= best_values:
            continue
        node = parent.narrowed(bounds)
        if not node.make_feasible(optimal=True) or (best and node.values <= best_values):
            continue
        fractional = [column for column in integers if node.x[column].denominator != 1]
        if not fractional:
            best, best_values = node, node.values
            continue
        column = max(fractional, key=lambda each: min(node.x[each] % 1, -node.x[each] % 1))
        below = mpq(math.floor(node.x[column]))
        nodes.append((node, {column: (node.lower[column], below)}))
        nodes.append((node, {column: (below + 1, node.upper[column])}))
    return best
