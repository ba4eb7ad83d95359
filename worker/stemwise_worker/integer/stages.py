"""Maximise costs one after another over a mixed-integer program."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from stemwise.problem.model import Vector
from stemwise.subproblem import Form
from stemwise_worker.clock import Clock
from stemwise_worker.integer.branching import Branching, Stage
from stemwise_worker.integer.search import Search
from stemwise_worker.linear.formulation import Formulation
from stemwise_worker.linear.simplex import Simplex
from stemwise_worker.solvers import highs, scip
from stemwise_worker.solvers.program import LinearProgram, SolverResult
from stemwise_worker.tolerances import HOLD, LARGEST_LEVEL


def maximise_integer(
    formulation: Formulation,
    forms: Sequence[Form],
    ties: Sequence[Form],
    clock: Clock,
    gap: float,
    hint: Vector | None,
    *,
    known_feasible: bool,
    search: Search,
) -> SolverResult:
    """`ties` are further stages for the continuous variables alone, which cost no integer solve."""
    costs = [formulation.cost(form) for form in (*forms, *ties)]
    stages = [Stage(formulation, cost, formulation.step(form)) for form, cost in zip(forms, costs, strict=False)]
    held, best, left_gap, proved, doubtful, detail = formulation.program, None, 0.0, True, False, ""
    for position, stage in enumerate(stages):
        if best and not stage.cost.any():
            continue
        if best and clock.left <= 0:
            proved = False
            break
        share = search.begin_stage(position, len(stages), clock)
        branching = Branching(stages[: position + 1], costs, share, partial(_solve, search, share, gap), best)
        branching.run(held, hint, known_feasible)
        best, ending, doubtful = branching.best, branching.ending, doubtful or branching.doubtful
        if ending.status == "unbounded":
            return ending if ending.stage else SolverResult("unbounded", stage=position)
        if best is None:
            status = ending.status if ending.status in ("infeasible", "stopped") else "failed"
            return SolverResult(status, detail=ending.detail, doubtful=doubtful)
        value = float(stage.cost @ best.x)
        if np.isfinite(branching.bound) and (short := (branching.bound - value) / max(abs(value), HOLD)) > HOLD:
            left_gap = max(left_gap, short)
        proved, detail = proved and branching.settled, detail or ending.detail
        doubtful |= bool(stage.step and np.abs(stage.cost) @ np.abs(best.x) > LARGEST_LEVEL * stage.step)
        held = stage.held(held, best.x)
    assert best is not None
    proved &= best.status == "optimal"
    return SolverResult(
        "optimal" if proved else "feasible", best.x, gap=left_gap or None, detail=detail, doubtful=doubtful
    )


def _solve(
    search: Search, clock: Clock, gap: float, program: LinearProgram, hint: Vector | None, known_feasible: bool
) -> SolverResult:
    outcome = search.solve(program, clock, gap, hint)
    denials = ("failed", "infeasible") if known_feasible else ("failed",)
    if outcome.status in denials:
        outcome = highs.solve_integer(program, clock.left, gap=gap, presolve=False)
    if outcome.status in denials:
        second = scip.solve_integer(program, clock.left, gap=gap, hint=hint)
        outcome = replace(second, detail=f"{outcome.detail}; {second.detail}")
    if outcome.status in ("infeasible_or_unbounded", "unbounded", "failed") and program.cost.any():
        relaxed = Simplex(clock).solve(replace(program, integer=None))
        if relaxed.status == "infeasible":
            return relaxed
        feasible = _solve(search, clock, gap, replace(program, cost=np.zeros(program.width)), hint, known_feasible)
        if not feasible.x.size:
            return feasible
        return (
            SolverResult("unbounded")
            if relaxed.status == "unbounded"
            else SolverResult("failed", detail=outcome.detail)
        )
    return SolverResult("infeasible") if outcome.status == "infeasible_or_unbounded" else outcome
