"""Branch and bound for a linear model whose only integers are a subproblem's few switches.

Each node starts from its parent's basis, switches are exactly whole whatever the size of M, and ties between settings
are broken by the later stages. A general MILP solver gives none of the three.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stemwise.problem.model import Vector
from stemwise_worker.linear.simplex import Simplex
from stemwise_worker.linear.stages import Optimum, maximise
from stemwise_worker.solvers.program import Basis, Program

_TIE = 1e-9


def maximise_with_switches(simplex: Simplex, program: Program, costs: Sequence[Vector], basis: Basis | None) -> Optimum:
    assert program.integer is not None
    switches = np.flatnonzero(program.integer)
    best, proved = Optimum("infeasible"), True
    nodes = [(replace(program, integer=None), basis)]
    while nodes:
        node, basis = nodes.pop()
        undecided = switches[node.lower[switches] < node.upper[switches]]
        found = maximise(simplex, node, costs[:1], basis, coupled=True)
        if found.status == "infeasible":
            continue
        if found.status == "optimal" and best.found and _ahead(best.x, found.x, costs[:1]):
            continue
        if undecided.size and found.status in ("optimal", "unbounded"):
            column = undecided[found.x[undecided].argmin()] if found.found else undecided[0]
            lower, upper = node.lower.copy(), node.upper.copy()
            lower[column] = node.lower[column] + 1
            upper[column] = node.lower[column]
            nodes += [(replace(node, lower=lower), found.basis), (replace(node, upper=upper), found.basis)]
            continue
        if found.status == "optimal":
            found = maximise(simplex, node, costs, found.basis, coupled=True)
        if found.status == "unbounded":
            return found
        proved &= found.status == "optimal"
        if not undecided.size and found.found and (not best.found or _ahead(found.x, best.x, costs)):
            best = found
        elif not best.found and found.status != "optimal":
            best = Optimum("failed" if found.status == "failed" else "stopped", detail=found.detail)
    return replace(best, status="feasible") if best.found and not proved else best


def _ahead(one: Vector, other: Vector, costs: Sequence[Vector]) -> bool:
    for cost in costs:
        lead = cost @ (one - other)
        if abs(lead) > _TIE * max(1.0, float(np.abs(cost) @ np.abs(one))):
            return bool(lead > 0)
    return False
