"""Solve an `Optimise` subproblem on a mixed-integer model."""

from stemwise.subproblem import Form, Optimise
from stemwise_worker.clock import Clock
from stemwise_worker.integer.incumbents import Incumbents
from stemwise_worker.integer.search import Search
from stemwise_worker.integer.stages import maximise_integer
from stemwise_worker.linear.formulation import Formulation
from stemwise_worker.linear.solve import LinearResult, in_stages
from stemwise_worker.solvers.program import SolverResult
from stemwise_worker.workspace import Workspace


def optimise_integer(subproblem: Optimise, workspace: Workspace, clock: Clock, *, leads: bool) -> LinearResult:
    def attempt(formulation: Formulation, stages: list[Form], ties: list[Form], unconfirmed: bool) -> SolverResult:
        incumbents = Incumbents(subproblem, formulation, workspace, leads=leads)
        search = Search(incumbents, [formulation.cost(form) for form in stages], workspace.gap)
        met = bool(subproblem.floors) and subproblem.floors_met
        return maximise_integer(formulation, stages, ties, clock, search, known_feasible=met)

    workspace.archive.exchange()
    return in_stages(workspace.loaded.layout, subproblem, attempt)
