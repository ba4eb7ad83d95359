"""The plans that a piece of work has found, and which of them to forget."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pydantic import BaseModel, Field

from stemwise.subproblem.optimise import Optimise
from stemwise.versions import FormatVersion

MOST_PLANS = 200
MOST_BYTES = 64 * 2**20
FOUND = "found:"
"""Begins the name of a plan's variables if they are stored for the archive alone, and go when it forgets the plan."""
_NEWEST = 8


class KnownPlan(BaseModel):
    """A plan that has been checked against the model. `plan` names its stored variables."""

    format_version: FormatVersion = 1
    plan: str
    gains: list[float]
    found: float = Field(default=0.0, description="When, in seconds of the store's clock.")
    size: int = Field(default=0, description="The bytes of its variables.")
    final: bool = Field(default=False, description="A job ended with it.")


class SearchState(BaseModel):
    """What a job that is searching tells others: its bound for the planner, and its task for idle workers."""

    format_version: FormatVersion = 1
    subproblem: Optimise
    stage: int = 0
    bound: float | None = Field(default=None, description="Of the first stage of the job's own subproblem.")
    wants_help: bool = False


@dataclass(frozen=True)
class Exchange:
    """The store's answer to a job that gives it plans: its time, all that is known, and that job's search."""

    now: float
    known: list[KnownPlan]
    search: SearchState | None = None


def surplus(known: Sequence[KnownPlan]) -> list[KnownPlan]:
    """What to forget. The best and worst in each objective stay, then the newest, then those that none dominates."""
    if len(known) <= MOST_PLANS and sum(each.size for each in known) <= MOST_BYTES:
        return []
    newest_first = sorted(known, key=lambda each: -each.found)
    gains = np.array([each.gains for each in newest_first])
    dominated = ((gains[:, None] >= gains).all(axis=2) & (gains[:, None] > gains).any(axis=2)).any(axis=0)
    rank = 2 + 2 * dominated + np.array([not each.final for each in newest_first])
    rank[:_NEWEST] = 1
    rank[np.concatenate([gains.argmax(axis=0), gains.argmin(axis=0), [0]])] = 0
    order = np.argsort(rank, kind="stable")
    sizes = np.cumsum([newest_first[at].size for at in order])
    over = (np.arange(order.size) >= MOST_PLANS) | (sizes > MOST_BYTES)
    return [newest_first[at] for at in order[over & (order != 0)]]
