"""The reference point method (Wierzbicki 1980, as given in Arbel and Korhonen 1998).

The planner names a level for each objective, attainable or not, and gets the efficient plan that falls short of them
all, or exceeds them all, in the proportions of the weights. Serves linear, integer and nonlinear models.
"""

import numpy as np
from pydantic import Field

from stemwise.methods.aspiration import AspirationMethod, AspirationOptions, offer_ideal
from stemwise.methods.base import Action, Ask, Decided, Event, Proposal, State
from stemwise.methods.fields import Number, SomeObjectives
from stemwise.steps import Solve, Solved
from stemwise.subproblem import Result


class ReferencePointOptions(AspirationOptions):
    levels: SomeObjectives[Number] | None = Field(
        default=None, description="The values that you would like at first. The default is the ideal."
    )


class Aspire(Action):
    """Name the values that you would like, attainable or not."""

    name = "aspire"

    levels: SomeObjectives[Number] = Field(
        description="The value that you would like for each objective. One left out keeps its last level."
    )


class ReferencePointState(State):
    levels: list[float] = []


class ReferencePoint(AspirationMethod[ReferencePointOptions, ReferencePointState]):
    name = "reference-point"
    summary = "You name the values that you would like; it proposes the efficient plan nearest to them."
    serves = ("linear", "integer", "nonlinear")
    actions = (Aspire,)
    options_type = ReferencePointOptions
    state_type = ReferencePointState

    def advance(
        self, state: ReferencePointState, event: Event
    ) -> Solve[ReferencePointState] | Ask[ReferencePointState]:
        if isinstance(event, Solved):
            return self._propose(state, event.results[0])
        if isinstance(event, Decided):
            assert isinstance(event.action, Aspire)
            levels = self.frame.gains(event.action.levels, np.array(state.levels))
        else:
            levels = self.frame.gains(self.options.levels or {}, self.frame.ideal)
        return Solve(ReferencePointState(levels=levels.tolist()), [self.project(levels)])

    def _propose(self, state: ReferencePointState, result: Result) -> Ask[ReferencePointState]:
        frame = self.frame
        if not frame.conflicts:
            return offer_ideal(state, result)
        attained = not frame.spread(np.array(state.levels), np.array(result.gains)).any()
        proposal = Proposal.of(
            result,
            levels=frame.values(state.levels),
            weights=frame.named(self.weights),
            alpha=self.aim(state.levels).alpha(result.gains),
            attained=attained,
        )
        verdict = "This plan meets all the levels." if attained else "This plan is the nearest to the levels."
        return Ask(state, proposal, "aspire", f"{verdict} Accept it, or name new levels.", self.actions)
