"""The one warning that says what is unproved, and how much better it could at most be."""

from collections.abc import Sequence

import numpy as np

from stemwise.errors import quote
from stemwise.payoff.frame import Values
from stemwise.payoff.tables import Tables
from stemwise.problem.summary import Problem
from stemwise.subproblem.base import CAUSES, Unproved


def unproved_warnings(
    problem: Problem, tables: Tables, step: Unproved | None = None, room: Values | None = None
) -> list[str]:
    """One, or none. `step` is why a session's plan is unproved, and `room` how much better it could be."""
    table = tables.unproved if tables.ready else None
    if not (cause := step or table):
        return []
    parts = [*([_of_plan(room)] if step else []), *([_of_table(problem, tables)] if table else [])]
    return [f"{CAUSES[cause]}, so {'; and '.join(parts)}"]


def _of_plan(room: Values | None) -> str:
    if room is None:
        return "this plan is not proved best, and no limit is known to how much better one could be"
    if not any(room.values()):
        return "this plan is the best for this step, but is not proved efficient"
    amounts = [f"{amount:,.6g} in {quote(name)}" for name, amount in room.items()]
    at_once = " at once" if len(amounts) > 1 else ""
    return f"this plan is not proved best: none for this step is better by more than {_listed(amounts)}{at_once}"


def _of_table(problem: Problem, tables: Tables) -> str:
    view, frame = tables.view(problem), tables.frame(problem)
    assert view is not None
    best, limits, open_ = frame.values(frame.table.max(axis=0, initial=-np.inf)), [], []
    for index, (name, bound) in enumerate((view.bounds or {}).items()):
        if bound is None:
            open_.append(quote(name))
        elif frame.spread(frame.gains({name: bound}), frame.gains({name: best[name]}))[index]:
            side = "high" if frame.signs[index] > 0 else "low"
            limits.append(f"{quote(name)} could be as {side} as {bound:,.9g} (the best found is {best[name]:,.9g})")
    if open_:
        limits.append(f"no limit is known for {_listed(open_)}")
    if not limits:
        return "the ideal is proved, but the rest of the payoff table is not"
    return f"the payoff table is not proved: {_listed(limits)}"


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
