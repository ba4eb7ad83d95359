"""Explain an infeasible or unbounded model in its own names."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from stemwise.errors import ErrorInfo, quote
from stemwise.problem.locations import with_cells
from stemwise.subproblem import Result
from stemwise.subproblem.diagnosis import Diagnosis
from stemwise_worker.clock import Clock
from stemwise_worker.diagnosis.conflict import find_conflict
from stemwise_worker.diagnosis.ray import find_ray
from stemwise_worker.diagnosis.repair import find_repair
from stemwise_worker.diagnosis.system import System
from stemwise_worker.linear.layout import Layout
from stemwise_worker.workspace import Workspace

_SECONDS = 30.0
_MOST_IN_WORDS = 8


def solve(subproblem: Diagnosis, workspace: Workspace) -> Result:
    error, layout, clock = subproblem.error, workspace.loaded.layout, Clock(min(_SECONDS, workspace.clock.left))
    sentences, data = _infeasible(layout, clock) if error.code == "infeasible" else _unbounded(layout, error, clock)
    detail = with_cells(". ".join([error.detail, *sentences]), layout.model)
    return Result(status="failed", error=ErrorInfo(code=error.code, detail=detail, data=error.data | data))


def _infeasible(layout: Layout, clock: Clock) -> tuple[list[str], dict[str, Any]]:
    system, sentences = System.of(layout), []
    data: dict[str, Any] = {}
    if conflict := find_conflict(system, Clock(clock.left / 2)):
        members = [system.describe(member) for member in sorted(conflict.members, key=system.is_bound.__getitem__)]
        data |= {"conflict": members, "irreducible": conflict.irreducible, "integer": conflict.integer}
        words = [f"{_name(each)} {'<=' if each['side'] == 'upper' else '>='} {each['limit']:.10g}" for each in members]
        start = "This cannot hold" if len(words) == 1 else "These cannot all hold"
        whole = " in whole numbers" if conflict.integer else ""
        sentences.append(f"{start}{whole}{'' if conflict.irreducible else ' (fewer may do)'}: {_some(words)}")
    if repair := find_repair(system, clock):
        changes = [system.describe(member) for member in repair.members]
        for change, amount in zip(changes, repair.amounts.tolist(), strict=True):
            change["to"] = change["limit"] + (amount if change["side"] == "upper" else -amount)
        data |= {"repair": changes, "least": repair.least}
        words = [f"the {c['side']} limit of {_name(c)} from {c['limit']:.10g} to {c['to']:.10g}" for c in changes]
        sentences.append(f"{'The least' if repair.least else 'A'} change that mends the model: move {_some(words)}")
    if not (conflict and repair) and clock.left <= 0:
        sentences.append(f"The search for the cause stopped at its time limit of {clock.seconds:.3g} s")
    return sentences, data


def _unbounded(layout: Layout, error: ErrorInfo, clock: Clock) -> tuple[list[str], dict[str, Any]]:
    model = layout.model
    names = [objective.name for objective in model.objectives]
    ray = find_ray(layout, names.index(error.data["objective"]), clock)
    if ray is None:
        return [], {}
    moving = {model.variables[index]: float(ray[index]) for index in np.flatnonzero(ray).tolist()}
    words = [f"{quote(name)} {'rises' if rate > 0 else 'falls'}" for name, rate in moving.items()]
    return [f"Nothing stops it while {_some(words)}"], {"variables": moving}


def _name(member: dict[str, Any]) -> str:
    return f"{'variable' if member['kind'] == 'bound' else 'constraint'} {quote(member['name'])}"


def _some(words: Sequence[str]) -> str:
    more = f", and {len(words) - _MOST_IN_WORDS:,} more" if len(words) > _MOST_IN_WORDS else ""
    return ", ".join(words[:_MOST_IN_WORDS]) + more
