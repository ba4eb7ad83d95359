"""Solve an `Optimise` subproblem on a linear or mixed-integer model."""

from dataclasses import dataclass, replace

import numpy as np

from stemwise.problem.model import Vector
from stemwise.subproblem import Form, Optimise
from stemwise_worker.clock import Clock
from stemwise_worker.linear.bases import decode_basis, encode_basis
from stemwise_worker.linear.formulation import Formulation
from stemwise_worker.linear.integer import maximise_integer
from stemwise_worker.linear.layout import Layout
from stemwise_worker.linear.sifting import Paused
from stemwise_worker.linear.simplex import Simplex
from stemwise_worker.linear.stages import Optimum, maximise, released
from stemwise_worker.linear.switches import maximise_with_switches

_SLACKS = (0.0, 1e-11, 1e-9, 1e-8, 1e-7)


@dataclass(frozen=True, eq=False)
class Answer:
    """An optimum with the formulation that its columns belong to, and the forms of its stages."""

    formulation: Formulation
    optimum: Optimum
    forms: list[Form]

    @property
    def plan(self) -> Vector:
        return self.formulation.layout.plan(self.optimum.x)

    @property
    def basis(self) -> bytes | None:
        return None if self.optimum.basis is None else encode_basis(self.formulation, self.optimum.basis)


def optimise(
    layout: Layout,
    subproblem: Optimise,
    clock: Clock,
    *,
    gap: float = 0.0,
    basis: bytes | None = None,
    hint: Vector | None = None,
) -> Answer:
    """The subproblem's stages and then, among their optima, the efficiency step's. `hint` is a feasible plan.

    Ties that are left go by declared order, so the gains do not depend on the basis that the solve started from.
    """
    stages, ties = list(subproblem.stages), []
    if subproblem.efficiency:
        stages.append(Form(gains=dict(enumerate(subproblem.efficiency))))
        ties = [Form(gains={index: 1.0}) for index in range(len(subproblem.efficiency))]
    slacks = _SLACKS if subproblem.floors and subproblem.floors_met else _SLACKS[:1]
    for slack in slacks:
        formulation = Formulation(layout, subproblem, slack)
        optimum = _solve(
            formulation, subproblem, stages, ties, Simplex(clock, hasty=slack < slacks[-1]), gap, basis, hint
        )
        if optimum.status != "infeasible":
            break
    return Answer(formulation, optimum, [*stages, *ties])


def _solve(
    formulation: Formulation,
    subproblem: Optimise,
    stages: list[Form],
    ties: list[Form],
    simplex: Simplex,
    gap: float,
    stored: bytes | None,
    hint: Vector | None,
) -> Optimum:
    program, layout = formulation.program, formulation.layout
    costs = [formulation.cost(form) for form in (*stages, *ties)]
    assert program.integer is not None
    if layout.model.integer.any():
        if hint is not None:
            hint = hint / layout.column_scale
            hint = np.concatenate([hint, np.where(formulation.used, layout.gain_rows @ hint, 0.0)])
        usable = hint if hint is not None and hint.size == program.width else None
        own, rest, met = costs[: len(stages)], costs[len(stages) :], bool(subproblem.floors) and subproblem.floors_met
        return maximise_integer(program, own, rest, simplex.clock, gap, usable, known_feasible=met)
    basis = None if stored is None else decode_basis(formulation, stored)
    if program.integer.any():
        outline = formulation.outline(stages[0], subproblem.ceilings)
        return maximise_with_switches(simplex, program, outline, costs, basis)
    try:
        return maximise(simplex, replace(program, integer=None), costs, basis, coupled=bool(formulation.used.any()))
    except Paused as pause:
        return Optimum("paused", basis=released(pause.basis, pause.program, program))
