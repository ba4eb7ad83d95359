"""Branch and bound for a linear model whose only integers are a subproblem's few indicator variables.

Nodes are bounded on the relaxation, a tiny program over the gains and extras alone, and the model itself is solved only
where every indicator is set. They are then exactly whole whatever the size of M, each solve is warm, and ties between
settings are broken by the later stages. A general MILP solver gives none of the three.
"""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from stemwise.problem.model import Vector
from stemwise_worker.clock import Clock
from stemwise_worker.linear.simplex import Simplex
from stemwise_worker.linear.stages import maximise
from stemwise_worker.solvers.program import Basis, LinearProgram, SolverResult
from stemwise_worker.tolerances import CHECKED_ROW, HOLD


def maximise_with_indicators(
    simplex: Simplex, program: LinearProgram, relaxation: LinearProgram, costs: Sequence[Vector], basis: Basis | None
) -> SolverResult:
    """The relaxation's columns are the program's last, and its cost bounds the first stage's from above."""
    assert program.integer is not None
    clock, indicators = simplex.clock, np.flatnonzero(program.integer)
    best, trouble, doubtful = None, None, False
    for bound, setting in _settings(relaxation, clock):
        if best and bound < costs[0] @ best.x - CHECKED_ROW * max(1.0, abs(bound)):
            break
        lower, upper = program.lower.copy(), program.upper.copy()
        lower[indicators] = upper[indicators] = setting
        leaf = replace(program, lower=lower, upper=upper, integer=None)
        found = maximise(simplex, leaf, costs[:1], basis, coupled=True)
        if found.status == "optimal" and not (best and _ahead(best.x, found.x, costs[:1])):
            found = maximise(simplex, leaf, costs, found.basis, coupled=True)
        doubtful |= found.doubtful
        if found.status == "unbounded":
            return found
        if found.found and (not best or _ahead(found.x, best.x, costs)):
            best = found
        if found.status not in ("optimal", "infeasible"):
            trouble = found
        if clock.left <= 0:
            trouble = SolverResult("stopped")
            break
    if best:
        return replace(best, status="feasible", bound=np.inf) if trouble else replace(best, doubtful=doubtful)
    return trouble or SolverResult("infeasible")


def _settings(relaxation: LinearProgram, clock: Clock) -> Iterator[tuple[float, Vector]]:
    """Each setting of the indicators that the relaxation allows, with its bound, the highest first."""
    assert relaxation.integer is not None
    indicators, order = np.flatnonzero(relaxation.integer), count()
    nodes = [(-np.inf, next(order), replace(relaxation, integer=None))]
    while nodes:
        depth, _, node = heapq.heappop(nodes)
        undecided = indicators[node.lower[indicators] < node.upper[indicators]]
        if not undecided.size:
            yield -depth, node.lower[indicators]
            continue
        lower, upper = node.lower.copy(), node.upper.copy()
        lower[undecided[0]], upper[undecided[0]] = node.lower[undecided[0]] + 1, node.lower[undecided[0]]
        for child in (replace(node, lower=lower), replace(node, upper=upper)):
            outcome = Simplex(Clock(max(clock.left, 1.0))).solve(child)
            if outcome.status != "infeasible":
                bound = float(child.cost @ outcome.x) if outcome.status == "optimal" else np.inf
                heapq.heappush(nodes, (-bound, next(order), child))


def _ahead(one: Vector, other: Vector, costs: Sequence[Vector]) -> bool:
    for cost in costs:
        lead = cost @ (one - other)
        if abs(lead) > HOLD * max(1.0, float(np.abs(cost) @ np.abs(one))):
            return bool(lead > 0)
    return False
