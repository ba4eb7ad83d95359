"""The events that a state machine takes, and the steps that it answers with."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from pydantic import BaseModel

from stemwise.subproblem import Result, Subproblem
from stemwise.subproblem.archive import KnownPlan
from stemwise.subproblem.base import WhenDue

S_co = TypeVar("S_co", bound=BaseModel, covariant=True)


@dataclass(frozen=True)
class Start:
    """The first event."""


@dataclass(frozen=True)
class Solved:
    """The results of the last `Solve`, in its order. None of them holds an error.

    `known` is the work's archive. With `overdue`, the answer is due or a stop was asked for.
    """

    results: Sequence[Result]
    known: Sequence[KnownPlan] = ()
    overdue: bool = False


@dataclass(frozen=True)
class Answered:
    """A planner's decision as it arrived: `action` and its fields, not yet checked."""

    decision: Mapping[str, Any]


@dataclass(frozen=True)
class Solve(Generic[S_co]):
    """Solve these side by side, in `share` of the time that is left until the answer is due."""

    state: S_co
    subproblems: Sequence[Subproblem]
    share: float = 1.0
    when_due: WhenDue = "best_known"


@dataclass(frozen=True)
class Wait(Generic[S_co]):
    """Wait for a decision. The state joins the history."""

    state: S_co


@dataclass(frozen=True)
class End(Generic[S_co]):
    state: S_co
