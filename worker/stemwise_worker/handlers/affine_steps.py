"""Take affine-scaling steps, and store where they lead."""

from stemwise.jobs.affine_steps import AffineSteps, Walked
from stemwise.subproblem import Result
from stemwise_worker.paths.walk import Walk
from stemwise_worker.workspace import Workspace


def solve(subproblem: AffineSteps, workspace: Workspace) -> Result:
    walk = Walk(workspace.loaded.layout, subproblem, workspace.blob(subproblem.walk) if subproblem.walk else None)
    walked = Walked(walk=f"walk:{workspace.job_id}", shown=[], infeasibility=[], stop="steps")
    for _ in range(subproblem.steps):
        if stop := "time" if workspace.clock.left <= 0 else walk.step():
            walked.stop = stop
            break
        walked.shown.append(walk.shown.tolist())
        walked.infeasibility.append(walk.infeasibility)
    workspace.blobs[walked.walk] = walk.encode()
    plan = workspace.keep_plan(walk.variables)
    return Result(status="feasible", gains=walk.shown.tolist(), plan=plan, data=walked.model_dump())
