"""Solve an `Optimise` subproblem on a nonlinear model: local optima by IPOPT, from several seeded starts."""

from importlib import import_module

import numpy as np

from stemwise.errors import StemwiseError
from stemwise.problem.model import Vector
from stemwise.subproblem import Optimise, Result
from stemwise_worker.workspace import Workspace


def solve(subproblem: Optimise, workspace: Workspace, *, near: Vector | None = None) -> Result:
    """With `near`, a plan, the search starts there, and goes elsewhere only if that fails."""
    try:
        import_module("casadi")
    except ImportError:
        raise StemwiseError(
            "unsupported",
            "this worker cannot solve nonlinear models, because CasADi is not installed; "
            "run `pip install '.[nonlinear]'` in the checkout of Stemwise where each worker runs, and restart it",
        ) from None
    from stemwise_worker.nonlinear.job import run

    with np.errstate(all="ignore"):  # A point outside a formula's domain is ordinary, and is NaN.
        return run(subproblem, workspace, near)
