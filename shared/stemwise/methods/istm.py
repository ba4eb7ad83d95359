"""ISTM, the interactive step trade-off method, as given in Yang (1999).

The planner says what may be given up, as in STEM. The next plan has the largest sum of improvements, each over its
range, in the objectives that are neither relaxed nor held. Serves linear, integer and nonlinear models.
"""

import numpy as np

from stemwise.methods.base import Ask, Decided, Event, Method, Proposal, State
from stemwise.methods.local_region import NO_CONFLICT, StartOptions, best_in_region, first_plan
from stemwise.methods.relaxation import Relax
from stemwise.steps import Solve, Solved
from stemwise.subproblem import Result


class IstmState(State):
    current: list[float] = []
    floors: list[float] = []
    sigma: list[float] = []


class Istm(Method[StartOptions, IstmState]):
    name = "istm"
    summary = "You say what may be given up; the next plan gains as much as it can, in total, in the other objectives."
    serves = ("linear", "integer", "nonlinear")
    actions = (Relax,)
    options_type = StartOptions
    state_type = IstmState

    def advance(self, state: IstmState, event: Event) -> Solve[IstmState] | Ask[IstmState]:
        if isinstance(event, Solved):
            return self._propose(state, event.results[0])
        if not isinstance(event, Decided):
            return Solve(state, [first_plan(self.frame, self.options)])
        assert isinstance(event.action, Relax)
        sigma = np.array(event.action.improving(self.frame)) / self.frame.scale
        floors = np.array(list(event.action.floors(self.frame, state.current).values()))
        state = IstmState(current=state.current, floors=floors.tolist(), sigma=sigma.tolist())
        return Solve(state, [best_in_region(self.frame, self.options, sigma, floors)])

    def _propose(self, state: IstmState, result: Result) -> Ask[IstmState]:
        frame, details = self.frame, {}
        text = "Accept this plan, or say which objectives may get worse, and by how much, so that others improve."
        if state.current:
            gained = frame.spread(np.array(result.gains), np.array(state.current))
            details = {
                "sigma": frame.named(state.sigma),
                "floors": frame.values(state.floors),
                "improvements": frame.named(gained),
            }
            text = text if gained.any() else f"That relaxation improved nothing. {text}"
        state, proposal = IstmState(current=result.gains), Proposal.of(result, **details)
        if not frame.conflicts:
            return Ask(state, proposal, "ideal", NO_CONFLICT, ())
        return Ask(state, proposal, "relax", text, self.actions)
