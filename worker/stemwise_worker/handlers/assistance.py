"""Help another worker's integer search, with neighbourhood search from the plans that both share."""

from dataclasses import replace

from stemwise_worker.integer.branching import Stage
from stemwise_worker.integer.improving import Improver, guide
from stemwise_worker.integer.incumbents import Incumbents
from stemwise_worker.linear.formulation import Formulation
from stemwise_worker.linear.solve import stages_of
from stemwise_worker.workspace import Workspace


def assist(workspace: Workspace) -> None:
    """Until that search ends or goes on to another stage, or this worker is wanted."""
    archive, clock = workspace.archive, workspace.clock
    archive.exchange()
    if not (task := archive.search):
        return

    def go_on() -> bool:
        now = archive.search
        same = now and now.wants_help and (now.subproblem, now.stage) == (task.subproblem, task.stage)
        return bool(same) and not archive.over and clock.left > 0

    clock.note_plan()
    formulation = Formulation(workspace.loaded.layout, task.subproblem)
    incumbents, forms = Incumbents(task.subproblem, formulation, workspace, leads=False), stages_of(task.subproblem)[0]
    program, costs, start = formulation.program, [formulation.cost(form) for form in forms], incumbents.best()
    if start is not None:
        for form, cost in zip(forms[: task.stage], costs, strict=False):
            program = Stage(formulation, cost, formulation.step(form)).held(program, start)
    improver = Improver(replace(program, cost=costs[task.stage]), guide(costs[task.stage :]), incumbents)
    while go_on():
        improver.look_in_archive()
        improver.step(clock, go_on)
        incumbents.share()
    archive.exchange()
