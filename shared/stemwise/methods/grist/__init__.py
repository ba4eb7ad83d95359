"""GRIST, the gradient-based interactive step trade-off method of Yang (1999).

The planner's preferences at a plan are a gradient, sigma. Projected onto the frontier it says what to give up, and the
next plan is the best for sigma within those losses. With the option `utility` the gradient comes from a formula and
the method runs by itself; without it, from questions. Serves linear and nonlinear models.
"""

from stemwise.methods.base import Ask, Event, Method
from stemwise.methods.grist._ascent import Ascent
from stemwise.methods.grist._forms import Continue, GristOptions, GristState, Keep, Retry, Spot, Step, Tradeoffs
from stemwise.methods.grist._questions import Questions
from stemwise.methods.grist._utility import Utility
from stemwise.methods.local_region import first_plan
from stemwise.problem.summary import Problem
from stemwise.steps import Solve, Solved, Start

__all__ = ["Grist"]


class Grist(Method[GristOptions, GristState]):
    name = "grist"
    summary = "Follows your trade-off rates, or a utility formula, along the frontier until they prove a plan the best."
    serves = ("linear", "nonlinear")
    actions = (Tradeoffs, Step, Keep, Retry, Continue)
    options_type = GristOptions
    state_type = GristState

    @classmethod
    def check(cls, problem: Problem, options: GristOptions) -> None:
        if options.utility is not None:
            Utility(options.utility, problem)

    def advance(self, state: GristState, event: Event) -> Solve[GristState] | Ask[GristState]:
        if isinstance(event, Start):
            return Solve(state, [first_plan(self.frame, self.options)])
        way = (Questions if self.options.utility is None else Ascent)(self.frame, self.options)
        if not isinstance(event, Solved):
            return way.decided(state, event.action)
        if state.current is None:
            return way.begin(state.but(current=Spot.of(event.results[0])))
        return way.solved(state, event.results)
