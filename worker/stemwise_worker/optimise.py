"""Solve an `Optimise` subproblem on any kind of model."""

from stemwise.subproblem import Optimise, Result
from stemwise_worker import nonlinear, proving
from stemwise_worker.integer.search import Search
from stemwise_worker.workspace import Workspace


def solve(subproblem: Optimise, workspace: Workspace) -> Result:
    if workspace.model.kind == "nonlinear":
        return nonlinear.solve(subproblem, workspace)
    return proving.solve(subproblem, workspace, Search())
