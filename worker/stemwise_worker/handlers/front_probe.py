"""One solve for a front, which goes on without it if it comes to nothing."""

from stemwise.errors import StemwiseError
from stemwise.subproblem import Result
from stemwise.subproblem.fronts import FrontProbe
from stemwise_worker import optimise
from stemwise_worker.workspace import Workspace


def solve(subproblem: FrontProbe, workspace: Workspace) -> Result:
    try:
        result = optimise.solve(subproblem.optimise, workspace)
    except StemwiseError as error:
        if error.code not in ("time_limit", "solver_error"):
            raise
        return Result(status="failed", warnings=[f"part of the front was left out: {error.detail}"])
    if subproblem.optimise.warm and subproblem.optimise.keep_basis:
        result.data["basis"] = subproblem.optimise.warm[0]
    return result
