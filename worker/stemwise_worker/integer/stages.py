"""Maximise costs one after another over a mixed-integer program."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, vstack

from stemwise.problem.model import Vector
from stemwise_worker.clock import Clock
from stemwise_worker.integer.rounding import polish
from stemwise_worker.integer.search import Search
from stemwise_worker.linear.simplex import Simplex
from stemwise_worker.solvers import highs, scip
from stemwise_worker.solvers.program import LinearProgram, SolverResult

_HOLD = 1e-9


def maximise_integer(
    program: LinearProgram,
    costs: Sequence[Vector],
    ties: Sequence[Vector],
    clock: Clock,
    gap: float,
    hint: Vector | None,
    *,
    known_feasible: bool,
    search: Search,
) -> SolverResult:
    """`ties` are further stages for the continuous variables alone, which cost no integer solve."""
    held, best, left_gap, proved = program, None, 0.0, True
    for stage, cost in enumerate(costs):
        if best and not cost.any():
            continue
        if best and clock.left <= 0:
            proved = False
            break
        share, start = search.begin_stage(stage, len(costs), clock), best.x if best else hint
        outcome = _solve(search, replace(held, cost=cost), share, gap, start, known_feasible or bool(best))
        if outcome.status == "unbounded":
            return SolverResult("unbounded", stage=stage)
        if not outcome.x.size and best is None:
            status = outcome.status if outcome.status in ("infeasible", "stopped") else "failed"
            return SolverResult(status, detail=outcome.detail)
        if not outcome.x.size:
            proved = False
            break
        best = polish(program, outcome.x, [*costs, *ties], clock)
        if not best.found:
            return best
        value = float(cost @ outcome.x)
        if outcome.status != "optimal" or gap:
            short = (outcome.bound - value) / max(abs(value), 1e-9) if np.isfinite(outcome.bound) else 0.0
            left_gap = max(left_gap, short if short > _HOLD else 0.0)
        proved &= outcome.status == "optimal" and best.status == "optimal" and not left_gap
        floor = cost @ best.x - _HOLD * max(1.0, float(np.abs(cost) @ np.abs(best.x)))
        matrix = vstack([held.matrix, csr_array(cost[None, :])], format="csr")
        held = replace(held, matrix=matrix, lower=np.append(held.lower, floor), upper=np.append(held.upper, np.inf))
    assert best is not None
    return SolverResult("optimal" if proved else "feasible", best.x, gap=left_gap or None)


def _solve(
    search: Search, program: LinearProgram, clock: Clock, gap: float, hint: Vector | None, known_feasible: bool
) -> SolverResult:
    outcome = search.solve(program, clock, gap, hint)
    doubtful = ("failed", "infeasible") if known_feasible else ("failed",)
    if outcome.status in doubtful:
        outcome = highs.solve_integer(program, clock.left, gap=gap, presolve=False)
    if outcome.status in doubtful:
        outcome = scip.solve_integer(program, clock.left, gap=gap, hint=hint)
    if outcome.status in ("infeasible_or_unbounded", "unbounded", "failed") and program.cost.any():
        relaxed = Simplex(clock).solve(replace(program, integer=None))
        if relaxed.status == "infeasible":
            return relaxed
        feasible = _solve(search, replace(program, cost=np.zeros(program.width)), clock, gap, hint, known_feasible)
        if not feasible.x.size:
            return feasible
        return (
            SolverResult("unbounded")
            if relaxed.status == "unbounded"
            else SolverResult("failed", detail=outcome.detail)
        )
    return SolverResult("infeasible") if outcome.status == "infeasible_or_unbounded" else outcome
