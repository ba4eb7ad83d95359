"""Every nondominated point of a model whose objectives move in whole steps.

The zones hold all that is still unknown, and each solve either finds a new point or proves a zone empty. Sweeping needs
the fewest solves, but its points lie side by side, so it may find only half of the limit. Splitting the largest zones
finds the rest, and makes enough zones for the workers to share.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from stemwise.problem.summary import Problem
from stemwise.runs.front.state import FrontState
from stemwise.subproblem import Result, Subproblem
from stemwise.subproblem.fronts import Find, FrontZones, ZoneSearchResult
from stemwise.subproblem.zones import OPEN, Whole, bordering, boxes, carved, rows

_FEWEST_JOBS, _MOST_JOBS = 8, 32
_ZONES_IN_A_JOB = 24
_SOLVES_IN_A_JOB = 24
_FEWEST_SPLITS, _MOST_SPLITS = 4, 512
_MOST_ZONES = 20_000
_MOST_ZONES_FOR_A_POINT = 60
_TOO_MANY = "with so many objectives, the places where a point could be are too many to search them all"


def begin(problem: Problem, state: FrontState, ends: Sequence[Result]) -> None:
    state.ceiling = [end.data["levels"][at] if end.status == "optimal" else -OPEN for at, end in enumerate(ends)]
    state.zones, state.can_exclude = [[OPEN] * len(ends)], ends[0].data["exact"]
    state.warn(warning for end in ends for warning in end.all_warnings)
    finds = [
        Find(gains=end.gains, plan=end.plan, proved=end.status == "optimal", levels=end.data["levels"]) for end in ends
    ]
    _keep(state, finds)


def absorb(problem: Problem, state: FrontState, results: Sequence[Result]) -> None:
    searches = [ZoneSearchResult.model_validate(result.data) for result in results]
    state.warn(warning for search in searches for warning in search.warnings)
    _keep(state, (find for search in searches for find in search.finds))
    # A proof can come before the points that make its zone one of the largest, so it is kept until it is used.
    empty = {tuple(zone) for zone in (*state.empty, *(zone for search in searches for zone in search.empty))}
    undecided = {tuple(zone) for search in searches for zone in search.undecided}
    zones = [tuple(zone) for zone in state.zones]
    state.sound &= not undecided
    state.empty = [list(zone) for zone in sorted(empty.difference(zones))]
    state.zones = [list(zone) for zone in zones if zone not in empty and zone not in undecided]


def jobs(problem: Problem, state: FrontState) -> list[Subproblem]:
    if not state.zones or state.found >= state.enough:
        return []
    zones, known = rows(state.zones, len(state.ceiling)), _known(state)
    if state.excluding:
        solves = min(_SOLVES_IN_A_JOB, state.enough - state.found)
        return [
            FrontZones(way="exclude", zones=state.zones, known=known.tolist(), ceiling=state.ceiling, solves=solves)
        ]
    count = int(np.clip(len(zones) // _ZONES_IN_A_JOB, _FEWEST_JOBS, _MOST_JOBS))
    solves = min(_SOLVES_IN_A_JOB, (state.limit // 2 - state.found) // count)
    sweep = solves > 1 and len(zones) >= _FEWEST_JOBS
    if not sweep:
        wanted = max(_FEWEST_SPLITS, min(len(zones) // 3, 2 * (state.enough - state.found), _MOST_SPLITS))
        zones, solves = _largest(zones, known, wanted), _SOLVES_IN_A_JOB
    made: list[Subproblem] = []
    for some in _neighbourhoods(zones, known, min(count, len(zones))):
        near = known[np.unique(bordering(some, known)[1])].tolist()
        way = "sweep" if sweep else "split"
        made.append(FrontZones(way=way, zones=some.tolist(), known=near, ceiling=state.ceiling, solves=solves))
    return made


def left(state: FrontState) -> int:
    return len(state.zones)


def _known(state: FrontState) -> Whole:
    return rows([state.finds[position].levels for position in state.kept_finds], len(state.ceiling))


def _keep(state: FrontState, finds: Iterable[Find]) -> None:
    """Zones overlap, so two jobs can find the same point."""
    ceiling, known, kept_finds = np.array(state.ceiling), _known(state), np.array(state.kept_finds, dtype=int)
    zones = rows(state.zones, ceiling.size)
    for find in finds:
        point = np.array(find.levels)
        if (known >= point).all(axis=1).any():
            continue
        if not state.excluding:
            zones = carved(zones, known, point, ceiling)
        beaten = (known <= point).all(axis=1)
        state.dominated += kept_finds[beaten].tolist()
        known, kept_finds = np.vstack([known[~beaten], point]), np.append(kept_finds[~beaten], len(state.finds))
        state.finds.append(find)
        if state.can_exclude and len(zones) > min(_MOST_ZONES_FOR_A_POINT * len(known), _MOST_ZONES):
            state.excluding, state.empty, zones = True, [], np.full((1, ceiling.size), OPEN)
        elif len(zones) * ceiling.size > 5 * _MOST_ZONES:
            state.sound, zones = False, _largest(zones, known, 2 * _MOST_ZONES // ceiling.size)
            state.warn([_TOO_MANY])
    state.zones = zones.tolist()


def _shares(zones: Whole, known: Whole) -> tuple[np.ndarray, np.ndarray]:
    """The corners of the zones' boxes, as shares of each objective's range."""
    least, span = known.min(axis=0), np.maximum(np.ptp(known, axis=0), 1)
    low, high = boxes(zones, known)
    return (low - least) / span, (high - least) / span


def _largest(zones: Whole, known: Whole, count: int) -> Whole:
    """A zone with open floors lies on the rim, and can reach well past the points that border it."""
    low, high = _shares(zones, known)
    sizes = np.linalg.norm(high - low, axis=1) * (1 + (zones == OPEN).sum(axis=1) / 2)
    return zones[np.argsort(-sizes, kind="stable")[:count]]


def _neighbourhoods(zones: Whole, known: Whole, count: int) -> list[Whole]:
    """Equal groups of zones that lie together, so that few points are found twice."""

    def divided(members: np.ndarray, parts: int) -> list[Whole]:
        if parts == 1:
            return [zones[members]]
        along = centres[members, np.ptp(centres[members], axis=0).argmax()]
        first, second = np.split(members[np.argsort(along, kind="stable")], [len(members) * (parts // 2) // parts])
        return divided(first, parts // 2) + divided(second, parts - parts // 2)

    centres = np.add(*_shares(zones, known))
    return divided(np.arange(len(zones)), count)
