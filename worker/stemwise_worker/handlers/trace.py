"""Find the corners of a path."""

from stemwise.subproblem import Result
from stemwise.subproblem.trace import Trace, TracedPath
from stemwise_worker import outcomes
from stemwise_worker.paths.tracer import Tracer
from stemwise_worker.workspace import Workspace


def solve(subproblem: Trace, workspace: Workspace) -> Result:
    warm, count = subproblem.optimise.warm, len(subproblem.scale)
    basis = next(filter(None, (workspace.blob(f"basis:{name}") for name in warm)), None)
    traced = (tracer := Tracer(workspace.loaded.layout, subproblem, workspace.clock, basis)).run()
    if not traced.corners and traced.cut == "time":
        raise outcomes.out_of_time(workspace.clock.seconds)
    if not traced.corners:
        raise outcomes.solver_error("no solver reached an accurate answer at the start of the path", tracer.reason)
    if warm and traced.basis:
        workspace.blobs[f"basis:{warm[0]}"] = traced.basis
    path = TracedPath(
        positions=[corner.position for corner in traced.corners],
        gains=[corner.values[:count].tolist() for corner in traced.corners],
        settled=traced.settled,
        cut=traced.cut,
        solves=traced.solves,
    )
    return Result(status="feasible" if traced.cut else "optimal", warm=basis is not None, data=path.model_dump())
