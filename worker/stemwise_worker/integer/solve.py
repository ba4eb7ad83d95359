"""Solve an `Optimise` subproblem on a mixed-integer model."""

import numpy as np

from stemwise.problem.model import Vector
from stemwise.subproblem import Form, Optimise
from stemwise_worker.clock import Clock
from stemwise_worker.integer.search import Search
from stemwise_worker.integer.stages import maximise_integer
from stemwise_worker.linear.formulation import Formulation
from stemwise_worker.linear.layout import Layout
from stemwise_worker.linear.solve import LinearResult, in_stages
from stemwise_worker.solvers.program import SolverResult


def optimise_integer(
    layout: Layout, subproblem: Optimise, clock: Clock, gap: float, hint: Vector | None, search: Search
) -> LinearResult:
    """`hint` is a feasible plan."""

    def attempt(formulation: Formulation, stages: list[Form], ties: list[Form], unconfirmed: bool) -> SolverResult:
        search.begin(formulation, stages)
        program, start = formulation.program, None
        if hint is not None:
            start = hint / layout.column_scale
            start = np.concatenate([start, np.where(formulation.used, layout.gain_rows @ start, 0.0)])
        usable = start if start is not None and start.size == program.width else None
        met = bool(subproblem.floors) and subproblem.floors_met
        return maximise_integer(formulation, stages, ties, clock, gap, usable, known_feasible=met, search=search)

    return in_stages(layout, subproblem, attempt)
