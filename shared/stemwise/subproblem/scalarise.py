"""The subproblems that several methods share."""

from collections.abc import Sequence
from typing import Any

from stemwise.problem.model import Vector
from stemwise.subproblem import Extra, Form, Optimise, Row

SMALLEST_DISTANCE = [Form(extras={0: -1.0})]


def in_order(count: int, first: int | None = None, sign: float = 1.0) -> list[Form]:
    """A stage for each objective: `first`, then the others in declared order."""
    return [Form(gains={index: sign}) for index in sorted(range(count), key=lambda index: index != first)]


def minimax(ideal: Vector, weights: Vector, *, passable: bool = False, **fields: Any) -> Optimise:
    """Minimise alpha with weight * (ideal - gain) <= alpha. A row without weight stays, open, to keep the layout.

    Alpha stops at 0, unless the ideal is `passable`.
    """
    rows = [
        Row(gains={index: weight}, extras={0: 1.0}, lower=weight * best) if weight else Row()
        for index, (best, weight) in enumerate(zip(ideal, weights, strict=True))
    ]
    return Optimise(stages=SMALLEST_DISTANCE, extras=[Extra(lower=None if passable else 0.0)], rows=rows, **fields)


def projection(levels: Sequence[float] | Vector, direction: Vector, **fields: Any) -> Optimise:
    """Minimise a free alpha with gain + alpha * direction >= level: the levels need not be attainable."""
    rows = [
        Row(gains={index: 1.0}, extras={0: step}, lower=level)
        for index, (level, step) in enumerate(zip(levels, direction, strict=True))
    ]
    return Optimise(stages=SMALLEST_DISTANCE, extras=[Extra(lower=None)], rows=rows, **fields)
