"""Take affine-scaling steps, and store where they lead."""

from stemwise.errors import StemwiseError
from stemwise.subproblem import Result
from stemwise.subproblem.affine_steps import AffineSteps, Walked
from stemwise_worker.paths.walk import Walk
from stemwise_worker.workspace import Workspace


def solve(subproblem: AffineSteps, workspace: Workspace) -> Result:
    stored = workspace.blob(subproblem.walk) if subproblem.walk else None
    if subproblem.walk and stored is None:
        raise StemwiseError("not_found", "the walk that this step continues is no longer stored")
    walk = Walk(workspace.loaded.layout, subproblem, stored)
    # Named as a plan, so that a branch of the session inherits it.
    walked = Walked(walk=f"plan:{workspace.job_id}:walk", shown=[], infeasibility=[], stop="steps")
    for _ in range(subproblem.steps):
        if stop := "time" if workspace.clock.left <= 0 else walk.step():
            walked.stop = stop
            break
        walked.shown.append(walk.shown.tolist())
        walked.infeasibility.append(walk.infeasibility)
    workspace.blobs[walked.walk] = walk.encode()
    plan = workspace.keep_plan(walk.variables)
    return Result(status="feasible", gains=walk.shown.tolist(), plan=plan, data=walked.model_dump())
