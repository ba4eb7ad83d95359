"""The corner points of a linear model with two objectives, by the dichotomic search of Aneja and Nair (1979).

Between two known corners, maximise the sum that values both alike. Either a new corner lies beyond the line through
them, or that line is an edge of the front.
"""

from collections.abc import Sequence

import numpy as np

from stemwise.payoff.frame import Senses
from stemwise.problem.model import Vector
from stemwise.problem.summary import Problem
from stemwise.runs.front.state import FrontState
from stemwise.subproblem import Form, Optimise, Result, Subproblem
from stemwise.subproblem.fronts import FrontProbe

_FEWEST_JOBS, _MOST_JOBS = 4, 128


def begin(problem: Problem, state: FrontState, ends: Sequence[Result]) -> None:
    state.add(problem, ends)
    state.sound = all(end.status == "optimal" for end in ends)
    if state.found == 2:
        left, right = sorted(state.kept_finds, key=lambda position: -state.finds[position].gains[0])
        state.edges = [(left, right)]


def absorb(problem: Problem, state: FrontState, results: Sequence[Result]) -> None:
    senses, beyond = Senses(problem), []
    for edge, result in zip(state.asked, results, strict=True):
        state.warn(result.all_warnings)
        state.sound &= result.status == "optimal"
        one, other = state.gains(edge)
        if result.plan and _normal(one, other) @ (result.gains - one - senses.noise(one, other)) > 0:
            beyond.append((edge, result))
    positions = state.add(problem, (result for _, result in beyond))
    for ((left, right), _), new in zip(beyond, positions, strict=True):
        if new is not None:
            state.edges += [edge for edge in ((left, new), (new, right)) if (_normal(*state.gains(edge)) > 0).all()]
    state.asked = []


def jobs(problem: Problem, state: FrontState) -> list[Subproblem]:
    """The longest edges go first, so that a front that is cut short has no large gap."""
    if (wanted := state.enough - state.found) <= 0:
        return []
    scale = state.frame(problem).scale
    edges = sorted(state.edges, key=lambda edge: -np.linalg.norm(_normal(*(state.gains(edge) / scale))))
    roomy = 2 * (state.found + len(edges)) <= state.limit
    count = min(len(edges) if roomy else max(_FEWEST_JOBS, min(len(edges) // 2, wanted)), _MOST_JOBS)
    state.asked, state.edges = edges[:count], edges[count:]
    return [_probe(state, edge) for edge in state.asked]


def left(state: FrontState) -> int:
    return len(state.edges) + len(state.asked)


def _normal(one: Vector, other: Vector) -> Vector:
    return np.array([other[1] - one[1], one[0] - other[0]])


def _probe(state: FrontState, edge: tuple[int, int]) -> FrontProbe:
    """The second stage moves to the end of an optimal edge. The start is the basis of the solve that made this edge."""
    weights = _normal(*state.gains(edge))
    stages = [Form(gains=dict(enumerate((weights / weights.max()).tolist()))), Form(gains={0: 1.0})]
    parent = state.finds[max(edge)].basis
    warm = [f"edge {edge[0]} {edge[1]}", *([parent] if parent else [])]
    return FrontProbe(optimise=Optimise(stages=stages, keep_plan=True, may_fail=True, warm=warm))
