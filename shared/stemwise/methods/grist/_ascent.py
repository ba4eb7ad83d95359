"""GRIST by itself, from a utility formula (section 3.3).

The paper's move, `region`, can stall on a ridge between facets, where no one normal shows the way up. So a move that
fails or gains little gives way to the next:

    region    project sigma, search along it, and solve (20) within the losses
    mixture   go to the efficient plan over the best mixture of the plans seen; this converges on a convex model
    tangent   project the utility's own gradient, search along it, and return to the frontier
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from stemwise.errors import quote
from stemwise.methods.base import Action, Ask, Path, Table
from stemwise.methods.grist import _frontier as frontier
from stemwise.methods.grist._forms import Continue, GristOptions, GristState, Spot, Visit
from stemwise.methods.grist._utility import Utility
from stemwise.methods.local_region import NO_CONFLICT, best_in_region, onto_frontier
from stemwise.payoff.frame import Frame
from stemwise.problem.model import Vector
from stemwise.problem.tolerances import BEST_BY_UTILITY, FALLING_UTILITY, LEAST_RATE, NOISE, SUM_ROUNDING
from stemwise.steps import Solve
from stemwise.subproblem import Result
from stemwise.subproblem.nearby import Nearby

_MOST_HALVINGS = 10
_MOST_KNOWN = 100
_PRODUCTIVE = 0.1
"""The share of the gap that a move must close to be tried first again."""

Next = Solve[GristState] | Ask[GristState]
Ending = Literal["ideal", "optimal", "no_rise", "step_limit"]


class Ascent:
    def __init__(self, frame: Frame, options: GristOptions) -> None:
        assert options.utility is not None
        self._frame, self._options = frame, options
        self._utility = Utility(options.utility, frame.problem)
        self._tolerance = options.tolerance or BEST_BY_UTILITY

    def begin(self, state: GristState) -> Next:
        gains = np.array(state.here.gains)
        self._utility.check_defined(gains)
        trace = [Visit(gains=state.here.gains, utility=self._utility(gains))]
        state = state.but(trace=trace, pause_at=self._options.max_steps, known=self._frame.table.tolist())
        return self._look_around(state) if self._frame.conflicts else self._end(state, "ideal")

    def decided(self, state: GristState, action: Action) -> Next:
        return self._move(state.but(pause_at=state.pause_at + self._options.max_steps))

    def solved(self, state: GristState, results: Sequence[Result]) -> Next:
        return self._judge(state, results[0]) if state.solving == "trial" else self._test(state, *results)

    def _gradient(self, state: GristState) -> Vector:
        return self._utility.gradient(np.array(state.here.gains), self._frame.scale)

    def _falling(self, state: GristState) -> list[str]:
        """The objectives of which the utility wants less."""
        rates = self._gradient(state) * self._frame.scale
        return [
            name
            for name, each in zip(self._frame.names, rates, strict=True)
            if each < -FALLING_UTILITY * abs(rates).max()
        ]

    def _look_around(self, state: GristState) -> Next:
        """Step 3."""
        rates = self._gradient(state) * self._frame.scale
        sigma = np.maximum(rates, LEAST_RATE * np.abs(rates).max() or 1.0) / self._frame.scale
        state = state.but(solving="normal", sigma=sigma.tolist(), failed_moves=0)
        return Solve(state, [frontier.minimax_at(self._frame, state.here), frontier.best_anywhere(sigma)])

    def _test(self, state: GristState, minimax: Result, best: Result) -> Next:
        """Step 4."""
        sigma, gains = np.array(state.sigma), np.array(state.here.gains)
        state = state.but(
            normal=frontier.normal_from(self._frame, minimax.row_duals).tolist(),
            gap=max(float(sigma @ (best.gains - gains)), 0.0),
            known=_with(state.known, state.here.gains, best.gains),
        )
        if frontier.shortfall(self._frame, sigma, gains, best) <= self._tolerance and not self._falling(state):
            return self._end(state, "optimal")
        return self._end(state, "step_limit") if len(state.trace) > state.pause_at else self._move(state)

    def _move(self, state: GristState) -> Next:
        """Step 5, for the first move that has not failed at this plan."""
        if state.failed_moves == len(state.moves):
            return self._end(state, "no_rise")
        frame, gains, sigma = self._frame, np.array(state.here.gains), np.array(state.sigma)
        if state.moves[0] == "mixture":
            points = np.array([state.here.gains, *state.known])
            direction = self._utility.best_mixture(points, frame.scale, self._utility_of_ranges(state)) @ (
                points - gains
            )
            if not self._rises(state, gains + direction):  # The search of the mixtures can fail at a domain's edge.
                direction = points[np.argmax(points @ sigma)] - gains
            longest = 1.0
        else:
            by_region = state.moves[0] == "region"
            direction = frontier.tangent(frame, sigma if by_region else self._gradient(state), np.array(state.normal))
            if not direction.any():
                return self._next_move(state)
            direction = frontier.with_a_loss(frame, sigma, direction) if by_region else direction
            longest = _longest(frame, gains, direction)
        step = self._utility.best_step(gains, direction, longest)
        return self._try(state.but(direction=direction.tolist(), step=step, halvings=0))

    def _try(self, state: GristState) -> Next:
        """Step 6."""
        gains, direction = np.array(state.here.gains), np.array(state.direction)
        aim = gains + state.step * direction
        if state.halvings > _MOST_HALVINGS or not self._rises(state, aim):
            return self._next_move(state)
        if state.moves[0] == "region":
            floors = frontier.floors(gains, direction, state.step)
            trial = best_in_region(self._frame, self._options, np.array(state.sigma), floors)
        else:
            trial = onto_frontier(self._frame, self._options, aim)
        return Solve(state.but(solving="trial"), [Nearby(plan=state.here.plan, optimise=trial)])

    def _judge(self, state: GristState, trial: Result) -> Next:
        """Step 7."""
        gains = np.array(trial.gains)
        if not self._rises(state, gains):
            if np.abs((gains - state.here.gains) / self._frame.scale).max() <= self._tolerance:
                return self._next_move(state)  # A smaller step would stay here too.
            return self._try(state.but(step=state.step / 2, halvings=state.halvings + 1))
        utility, moves = float(self._utility(gains)), state.moves
        visit = Visit(gains=trial.gains, utility=utility, move=moves[0], step=state.step, halvings=state.halvings)
        if utility - state.trace[-1].utility < _PRODUCTIVE * state.gap:
            moves = [*moves[1:], moves[0]]
        return self._look_around(state.but(current=Spot.of(trial), trace=[*state.trace, visit], moves=moves))

    def _next_move(self, state: GristState) -> Next:
        return self._move(state.but(moves=[*state.moves[1:], state.moves[0]], failed_moves=state.failed_moves + 1))

    def _utility_of_ranges(self, state: GristState) -> float:
        """What the ranges are worth in utility, at this plan's rates."""
        return float(np.abs(self._gradient(state)) @ self._frame.scale) or 1.0

    def _rises(self, state: GristState, gains: Vector) -> bool:
        """Whether the utility is higher there by more than a solver's or the formula's rounding."""
        share, utility = NOISE if self._frame.problem.kind == "nonlinear" else SUM_ROUNDING, state.trace[-1].utility
        least = share * min(self._utility_of_ranges(state), _span(self._utility, self._frame, state)) + 4 * np.spacing(
            abs(utility)
        )
        return bool(self._utility(gains) - utility > least)

    def _end(self, state: GristState, ending: Ending) -> Next:
        frame, utility, steps = self._frame, state.trace[-1].utility, len(state.trace) - 1
        falling = self._falling(state)
        warnings = []
        if falling and ending != "ideal":
            warnings.append(
                f"at this plan the utility falls as {', '.join(map(quote, falling))} improves; only efficient plans "
                "are proposed, so a dominated plan, or a distant one, may have a higher utility"
            )
        if ending == "step_limit":
            warnings.append(f"the search met its limit of {state.pause_at} steps (max_steps) with the utility rising")
        found = {
            "ideal": NO_CONFLICT,
            "optimal": "At the utility's rates here no plan is better: this is the best compromise.",
            "no_rise": f"No step from here raises the utility, in up to {_MOST_HALVINGS} halvings of each move.",
            "step_limit": "The search paused at its limit of steps. Accept this plan, or let it continue.",
        }[ending]
        trace = [
            {"objectives": frame.values(visit.gains), **visit.model_dump(exclude={"gains"})} for visit in state.trace
        ]
        proposal = state.here.proposal(
            utility=utility,
            stopped=ending,
            optimal=ending in ("ideal", "optimal"),
            utility_gap=None if falling else state.gap,
            sigma=frame.named(state.sigma) if state.sigma else None,
            normal=frame.named(state.normal) if state.normal else None,
            trace=trace,
        )
        points = [frame.values(visit.gains) for visit in state.trace]
        rows: list[list[str | float | None]] = [
            [str(number), visit.move or "start", visit.utility] for number, visit in enumerate(state.trace, 1)
        ]
        return Ask(
            state,
            proposal,
            {"ideal": "ideal", "step_limit": "continue"}.get(ending, "optimal"),
            f"The utility is {utility:.8g} after {steps} step{'s' * (steps != 1)}. {found}",
            (Continue,) if ending == "step_limit" else (),
            tables=[Table(title="The utility of each plan on the way", columns=["", "move", "utility"], rows=rows)],
            paths=[Path(title="The plans on the way", points=points)] if steps else (),
            warnings=warnings,
        )


def _span(utility: Utility, frame: Frame, state: GristState) -> float:
    """How far the utility varies over the plans seen. Its rates overstate that at the foot of a log or a root."""
    values = utility(np.array([frame.ideal, state.here.gains, *state.known]))
    return float(np.ptp(values[np.isfinite(values)]))


def _longest(frame: Frame, gains: Vector, direction: Vector) -> float:
    """A step at which every objective that loses is well past its nadir (29), short of absurd values."""
    shares = direction / frame.scale
    room = 1 + np.maximum(gains - frame.nadir, 0.0) / frame.scale
    past = (room[shares < 0] / -shares[shares < 0]).max(initial=1 / np.abs(shares).max())
    return float(min(past, 1e3 / np.abs(shares).max()))


def _with(known: list[list[float]], *points: list[float]) -> list[list[float]]:
    return [*(point for point in known if point not in points), *points][-_MOST_KNOWN:]
