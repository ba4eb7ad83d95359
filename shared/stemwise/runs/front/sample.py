"""An evenly spread sample of efficient points, for any model.

An *aim* is a point among the objectives' values. It is projected onto the front along the ranges, and made efficient.
The first aims cover the front coarsely; each later one is the middle of the largest gap that is left.
"""

from collections.abc import Sequence

import numpy as np

from stemwise.jobs.fronts import FrontProbe
from stemwise.methods.frame import Frame
from stemwise.methods.scalarise import projection
from stemwise.problem.model import Vector
from stemwise.problem.summary import Problem
from stemwise.runs.front.spread import farthest_first, middles
from stemwise.runs.front.state import FrontState
from stemwise.subproblem import Form, Optimise, Result, Subproblem

_FEWEST_JOBS, _MOST_JOBS = 8, 128
_SAME = 1e-5
"""Points that are closer than this share of every range count as one."""
_PROBES_FOR_A_POINT = 4
_FEWEST_MISSES = 32


def begin(problem: Problem, state: FrontState, ends: Sequence[Result]) -> None:
    state.add(problem, ends)
    state.sound = state.found == 1 and all(end.status == "optimal" for end in ends)


def absorb(problem: Problem, state: FrontState, results: Sequence[Result]) -> None:
    new = any(at is not None for at in state.add(problem, results, _SAME * state.frame(problem).range))
    state.probes += len(results)
    state.misses = 0 if new else state.misses + len(results)


def jobs(problem: Problem, state: FrontState) -> list[Subproblem]:
    frame, curve = state.frame(problem), len(problem.objectives) == 2
    wanted = (state.limit if curve else state.enough) - state.found
    if state.found == 1 or wanted <= 0 or state.probes >= _PROBES_FOR_A_POINT * state.enough:
        return []
    if state.misses >= max(_FEWEST_MISSES, state.limit):
        return []
    count = min(max(_FEWEST_JOBS, state.probes // 3), _MOST_JOBS)
    if not curve and not state.probes:
        return _survey(frame, min(state.limit // 4, _MOST_JOBS))
    if curve and state.probes < state.limit - 2:
        aims = _along_the_chord(state)[state.probes :][:count]
    else:
        aims = _in_the_gaps(state, frame, min(count, max(wanted, _FEWEST_JOBS // 2)))
    state.aims += aims.tolist()
    return [_projected(frame, aim) for aim in aims]


def left(state: FrontState) -> int:
    return 0 if state.found == 1 else state.limit


def _along_the_chord(state: FrontState) -> Vector:
    """Equal steps between the two ends, in an order that is evenly spread wherever it stops."""
    shares = np.linspace(0, 1, state.limit)
    halving = sorted(range(1, state.limit - 1), key=lambda step: -(step & -step))
    one, other = state.gains([0, 1])
    return one + shares[halving, None] * (other - one)


def _survey(frame: Frame, count: int) -> list[Subproblem]:
    """With three objectives or more the front reaches past its ends, most of all where one objective is neglected."""
    size = frame.scale.size
    scattered = np.random.default_rng(0).uniform(-0.25, 1.0, (20 * count, size))
    shares = np.vstack([np.ones(size), 1 - 2 * np.eye(size), scattered])
    chosen = farthest_first(_flattened(shares), size + 1 + count, range(size + 1))
    aimed = [_projected(frame, frame.nadir + share * frame.scale) for share in shares[chosen]]
    sums = [{at: weight for at, weight in enumerate(frame.efficiency) if at != neglected} for neglected in range(size)]
    summed = [Optimise(stages=[Form(gains=gains)], efficiency=frame.efficiency) for gains in sums]
    return [*aimed, *map(_probe, summed)]


def _in_the_gaps(state: FrontState, frame: Frame, count: int) -> Vector:
    """An aim that led to no new point still fills its gap, so that the search moves on."""
    taken = (np.vstack([state.gains(), *state.aims]) - frame.nadir) / frame.scale
    return frame.nadir + middles(_flattened(taken), count, _SAME) * frame.scale


def _flattened(shares: Vector) -> Vector:
    """Aims that differ only along the ranges have the same projection."""
    return shares - shares.mean(axis=1, keepdims=True) + 1 / shares.shape[1]


def _projected(frame: Frame, aim: Vector) -> FrontProbe:
    return _probe(projection(aim, frame.scale, efficiency=frame.efficiency))


def _probe(solve: Optimise) -> FrontProbe:
    return FrontProbe(optimise=solve.model_copy(update={"keep_plan": True, "may_fail": True}))
