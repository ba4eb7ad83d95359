"""Pareto Race from any point in objective space (Arbel and Korhonen 1998, (3.11) and (3.12)).

The frontier is shifted so that it passes through the start: the values shown are a plan's own, plus the offset times
the shift. The planner moves along it by levels or by a direction, and lets the offset fall to 0. Serves linear models.
"""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from stemwise.errors import invalid_decision
from stemwise.methods.aspiration import AspirationMethod, AspirationOptions, StartPoint, offer_ideal, start_gains
from stemwise.methods.base import Action, Ask, Decided, Event, Path, Proposal, State
from stemwise.methods.fields import AllObjectives, Number, Positive, SomeObjectives
from stemwise.problem.model import Vector
from stemwise.problem.tolerances import PARALLEL
from stemwise.steps import Solve, Solved
from stemwise.subproblem import Result
from stemwise.subproblem.trace import Trace, TracedPath

_SOLVES_TIMES_COEFFICIENTS = 5_000_000
_FEWEST_SOLVES, _MOST_SOLVES = 12, 500
_SLOWEST = 1e-100
_CUTS = {
    "solves": "its limit of {solves} solves (option max_solves)",
    "time": "the time limit (option time_limit)",
    "accuracy": "a solve that was not accurate",
}

Offset = Annotated[
    Annotated[float, Field(strict=True, ge=0, le=1)] | None,
    Field(description="How much of the shift to the start is left: 1 is all, 0 gives real plans. Unchanged if empty."),
]


class ParetoRaceOptions(AspirationOptions):
    start: StartPoint = Field(default="ideal", description="`ideal`, `nadir` or values, attainable or not.")
    anchor: AllObjectives[Number] | None = Field(
        default=None, description="The efficient plan nearest to these values is shifted to the start."
    )
    max_solves: Annotated[int, Field(strict=True, ge=2, le=10_000)] | None = Field(
        default=None,
        description="The most solves for the corners of one race. The default falls with the model's size.",
    )


class Aspire(Action):
    """Go to the point nearest to these values, or change the offset, or both."""

    name = "aspire"

    levels: SomeObjectives[Number] = Field(
        default={}, description="The value that you would like for each objective. One left out is the value shown."
    )
    offset: Offset = None


class Race(Action):
    """Drive along the frontier in a direction, and see each corner on the way."""

    name = "race"

    direction: SomeObjectives[Number] = Field(
        description="How each value should change for a unit of distance: below 0 to fall. One left out is 0."
    )
    distance: Positive | None = Field(default=None, description="How far to go. If empty, until nothing changes.")
    offset: Offset = None


class ParetoRaceState(State):
    shift: list[float] = []  # g0 - C x0
    offset: float = 1.0  # u, or x_{n+1}
    gains: list[float] = []
    pace: float | None = Field(default=None, description="In a race: the tracer's position at a unit of distance.")
    path: TracedPath | None = None


Step = Solve[ParetoRaceState] | Ask[ParetoRaceState]


class ParetoRace(AspirationMethod[ParetoRaceOptions, ParetoRaceState]):
    name = "pareto-race"
    summary = "Starts at any values, even the ideal; you drive along the frontier and see each corner on the way."
    serves = ("linear",)
    actions = (Aspire, Race)
    options_type = ParetoRaceOptions
    state_type = ParetoRaceState

    def advance(self, state: ParetoRaceState, event: Event) -> Step:
        if isinstance(event, Decided):
            assert isinstance(event.action, Aspire | Race)
            return self._decide(state, event.action)
        if not isinstance(event, Solved):
            anchor = start_gains(self.frame, self.options.anchor or self.options.start)
            return Solve(state, [self.project(anchor)])
        result = event.results[0]
        if not self.frame.conflicts:
            return offer_ideal(state, result)
        if state.pace is not None and state.path is None:
            path = TracedPath.model_validate(result.data)
            return Solve(state.model_copy(update={"path": path}), [self.project(path.gains[-1])])
        shift = state.shift or self._shift_to_start(np.array(result.gains))
        return self._show(state.model_copy(update={"gains": result.gains, "shift": shift}), result)

    def _shift_to_start(self, anchor: Vector) -> list[float]:
        start = start_gains(self.frame, self.options.start)
        return list((self.frame.spread(start, anchor) - self.frame.spread(anchor, start)).tolist())

    def _decide(self, state: ParetoRaceState, action: Aspire | Race) -> Step:
        offset, shift = state.offset if action.offset is None else action.offset, np.array(state.shift)
        # The levels for the plan itself: those for the shown values, less the shift.
        levels = state.gains + (state.offset - offset) * shift
        state = state.model_copy(update={"offset": offset, "pace": None, "path": None})
        if isinstance(action, Race):
            return self._race(state, levels, action)
        if not action.levels and action.offset is None:
            raise invalid_decision("aspire: give levels, or an offset, or both")
        given = np.array([name in action.levels for name in self.frame.names])
        return Solve(state, [self.project(np.where(given, self.frame.gains(action.levels) - offset * shift, levels))])

    def _race(self, state: ParetoRaceState, levels: Vector, race: Race) -> Step:
        frame, aim, direction = self.frame, self.aim(levels), self.frame.gains(race.direction)
        if not direction.any():
            raise invalid_decision("direction: give at least one objective a change other than 0")
        # A move along the weights changes alpha alone, so only the rest of the direction counts.
        along = direction / aim.direction
        behind = np.where(along.max() - along > PARALLEL * np.abs(along).max(), along.max() - along, 0.0)
        rates = -behind * aim.direction
        pace = max(float(np.abs(rates / frame.scale).max()), _SLOWEST)
        affordable = _SOLVES_TIMES_COEFFICIENTS // max(frame.problem.coefficients, 1)
        trace = Trace(
            optimise=aim.projection(efficiency=frame.efficiency, warm=["levels"]),
            row_rates=(rates / pace).tolist(),
            length=None if race.distance is None else race.distance * pace,
            scale=frame.scale.tolist(),
            most_solves=self.options.max_solves or min(max(affordable, _FEWEST_SOLVES), _MOST_SOLVES),
        )
        return Solve(state.model_copy(update={"pace": pace}), [trace])

    def _show(self, state: ParetoRaceState, result: Result) -> Ask[ParetoRaceState]:
        frame, shift = self.frame, state.offset * np.array(state.shift)
        real = not shift.any()
        details: dict[str, Any] = {
            "offset": state.offset,
            "shift": frame.values(state.shift),
            "plan_objectives": frame.values(state.gains),
            "weights": frame.named(self.weights),
        }
        text = "Name new levels, or race in a direction."
        text = f"Accept this plan, or go on. {text}" if real else f"Set the offset to 0 for a real plan. {text}"
        paths, warnings = [], []
        if (path := state.path) and state.pace:
            points = [frame.values(gains + shift) for gains in path.gains]
            corners = [
                {"distance": position / state.pace, "objectives": point}
                for position, point in zip(path.positions, points, strict=True)
            ]
            details |= {"path": corners, "path_complete": not path.cut, "path_ends": path.settled}
            paths.append(Path(title="Points on the way" if path.cut else "The corners on the way", points=points))
            if path.settled:
                text = f"Nothing changes {'beyond here' if len(points) > 1 else 'at all'} in that direction. {text}"
            if path.cut:
                cause = _CUTS[path.cut].format(solves=path.solves)
                warnings.append(
                    f"the race met {cause}: its points are exact, but corners are missing; go a shorter way"
                )
        proposal = Proposal(
            (state.gains + shift).tolist(), result.plan, real, result.efficient if real else None, details
        )
        state = state.model_copy(update={"pace": None, "path": None})
        return Ask(state, proposal, "race", text, self.actions, paths=paths, warnings=warnings)
