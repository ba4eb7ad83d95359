"""How far a session's step is from its proof, and what it takes to search on for it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pydantic import BaseModel, Field

from stemwise.methods.base import Action
from stemwise.payoff.frame import Senses, Values
from stemwise.payoff.tables import Tables
from stemwise.problem.summary import Problem
from stemwise.subproblem import Optimise, Result, Subproblem
from stemwise.subproblem.anytime import relative_gap
from stemwise.subproblem.base import Unproved
from stemwise.subproblem.ranking import room, score


class Refine(Action):
    """Search on for the same step. The plan gets no worse."""

    name = "refine"
    seconds: float = Field(strict=True, gt=0, le=7 * 86_400, description="For how long, at most.")


class StepRecord(BaseModel):
    """Where a step began, and what its solves have shown. It is kept while the step computes, or if it is unproved."""

    tables: Tables
    memory: dict[str, Any]
    decision: dict[str, Any] | None = None
    seconds: float | None = Field(default=None, description="Those of `refine`, while that computes.")
    replayable: bool = Field(default=True, description="False for a step that was stored without its beginning.")
    rounds: int = 0
    lead: Optimise | None = Field(default=None, description="The step's first subproblem, which `bound` is of.")
    bound: float | None = None
    proved: bool = True
    unproved: Unproved | None = None

    def solving(self, subproblems: Sequence[Subproblem]) -> "StepRecord":
        lead = subproblems[0] if not self.rounds and isinstance(subproblems[0], Optimise) else self.lead
        return self.model_copy(update={"rounds": self.rounds + 1, "lead": lead})

    def solved(self, results: Sequence[Result]) -> "StepRecord":
        bounds = [each for each in (self.bound, results[0].bound if self.rounds == 1 else None) if each is not None]
        update = {
            "bound": min(bounds, default=None),
            "proved": self.proved and all(result.status != "feasible" for result in results),
            "unproved": self.unproved or next((result.unproved for result in results if result.unproved), None),
        }
        return self.model_copy(update=update)

    def again(self, seconds: float) -> "StepRecord":
        return self.model_copy(update={"seconds": seconds, "rounds": 0, "proved": True, "unproved": None})

    def gap(self, problem: Problem, gains: Sequence[float]) -> float | None:
        if not (self.lead and self.lead.stages) or self.bound is None:
            return None
        scores = score(self.lead, np.array([gains]), Senses(problem).noise)
        return relative_gap(float(scores.values[0, 0]), self.bound)

    def room(self, problem: Problem, gains: Sequence[float]) -> Values | None:
        """From the step's own bound, or else from those of the payoff table. No amount passes the table's bound."""
        frame, amounts = self.tables.frame(problem), None
        limits = {index: most - gains[index] for index, most in enumerate(self.tables.bounds) if most is not None}
        if self.lead and self.lead.stages and self.bound is not None:
            amounts = room(self.lead, np.array(gains), self.bound, frame.scale, frame.noise)
        if amounts is None:
            amounts = {index: amount for index, amount in limits.items() if amount > 0}
        amounts = {index: min(amount, max(limits.get(index, np.inf), 0.0)) for index, amount in amounts.items()}
        return {frame.names[index]: float(amount) for index, amount in amounts.items()} or None
