"""Maximise costs one after another over a mixed-integer program."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from stemwise.problem.model import Vector
from stemwise.subproblem import Form
from stemwise.subproblem.anytime import relative_gap
from stemwise.subproblem.base import Unproved
from stemwise_worker.clock import Clock
from stemwise_worker.integer.branching import Branching, Stage
from stemwise_worker.integer.search import Search
from stemwise_worker.linear.formulation import Formulation
from stemwise_worker.linear.simplex import Simplex
from stemwise_worker.solvers import highs, scip
from stemwise_worker.solvers.program import LinearProgram, SolverResult

_SHARE = {True: (0.9, 0.8), False: (0.95, 0.95)}
"""Of the time that is left, for a stage that one other follows, and several: with a deadline, and with only a limit."""


def maximise_integer(
    formulation: Formulation,
    forms: Sequence[Form],
    ties: Sequence[Form],
    clock: Clock,
    search: Search,
    *,
    known_feasible: bool,
) -> SolverResult:
    """`ties` are further stages for the continuous variables alone, which cost no integer solve."""
    costs = [formulation.cost(form) for form in (*forms, *ties)]
    stages = [Stage(formulation, cost, formulation.step(form)) for form, cost in zip(forms, costs, strict=False)]
    held, best, left_gap, doubtful, detail = formulation.program, None, 0.0, False, ""
    causes: list[Unproved] = []
    for position, (form, stage) in enumerate(zip(forms, stages, strict=True)):
        if best and not stage.cost.any():
            continue
        if best and clock.left <= 0:
            causes.append("time")
            break
        search.stage, constant = position, formulation.constant(form)
        following = len(stages) - position - 1
        part = clock.part(_SHARE[clock.hurried][following > 1]) if following else clock
        branching = Branching(stages[: position + 1], costs, part, partial(_solve, search, part), best)
        branching.run(replace(held, constant=constant if search.gap else 0.0), known_feasible)
        best, ending, doubtful = branching.best, branching.ending, doubtful or branching.doubtful
        if ending.status == "unbounded":
            return ending if ending.stage else SolverResult("unbounded", stage=position)
        if best is None:
            status = ending.status if ending.status in ("infeasible", "stopped") else "failed"
            return SolverResult(status, detail=ending.detail, doubtful=doubtful)
        search.incumbents.add(best.x)
        value = float(stage.cost @ best.x)
        if not position:
            search.first_bound = max(value, branching.bound)
        if not branching.settled:
            causes.append(ending.unproved or "numerics")
            if np.isfinite(branching.bound):
                left_gap = max(left_gap, relative_gap(value + constant, branching.bound + constant))
        detail = detail or ending.detail
        doubtful |= formulation.hides_a_step(form, best.x)
        held = stage.held(held, best.x)
    assert best is not None
    if best.status != "optimal":
        causes.append("time" if clock.left <= 0 else "numerics")
    return SolverResult(
        "feasible" if causes else "optimal",
        best.x,
        bound=search.first_bound,
        gap=left_gap or None,
        detail=detail,
        doubtful=doubtful,
        unproved=causes[0] if causes else None,
    )


def _solve(
    search: Search, clock: Clock, program: LinearProgram, hint: Vector | None, known_feasible: bool
) -> SolverResult:
    outcome, gap = search.solve(program, clock, hint), search.gap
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
        feasible = _solve(search, clock, replace(program, cost=np.zeros(program.width)), hint, known_feasible)
        if not feasible.x.size:
            return feasible
        return (
            SolverResult("unbounded")
            if relaxed.status == "unbounded"
            else SolverResult("failed", detail=outcome.detail)
        )
    return SolverResult("infeasible") if outcome.status == "infeasible_or_unbounded" else outcome
