"""GRIST by questions (section 4.2): trade-offs, then a step, then keep or retry."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from stemwise.errors import invalid_decision, quote
from stemwise.methods.base import Action, Ask, Path, Table
from stemwise.methods.grist import _frontier as frontier
from stemwise.methods.grist._forms import GristOptions, GristState, Keep, Retry, Spot, Step, Tradeoffs
from stemwise.methods.local_region import NO_CONFLICT, best_in_region
from stemwise.payoff.frame import Frame
from stemwise.problem.model import Vector
from stemwise.problem.tolerances import BEST_BY_OFFSETS
from stemwise.steps import Solve
from stemwise.subproblem import Optimise, Result

_TABLE_STEPS = 10
_WORTHWHILE = 0.05
"""The share of the possible gain that the largest step must reach, or its direction is blocked by a ridge."""

Next = Solve[GristState] | Ask[GristState]


class Questions:
    def __init__(self, frame: Frame, options: GristOptions) -> None:
        self._frame, self._options = frame, options
        self._tolerance = options.tolerance or BEST_BY_OFFSETS

    def begin(self, state: GristState) -> Next:
        if not self._frame.conflicts:
            return Ask(state, state.here.proposal(), "ideal", NO_CONFLICT, ())
        return Solve(GristState(current=state.here), [frontier.minimax_at(self._frame, state.here)])

    def decided(self, state: GristState, action: Action) -> Next:
        if isinstance(action, Tradeoffs):
            return self._project(state, self._sigma(action))
        if isinstance(action, Keep):
            return self.begin(state.but(current=state.trial))
        step = action.fraction * self._largest_step(state) if isinstance(action, Step) else state.step / 2
        return Solve(state.but(solving="trial", step=step), [self._region(state, step)])

    def solved(self, state: GristState, results: Sequence[Result]) -> Next:
        frame = self._frame
        match state.solving:
            case "normal":
                normal = frontier.normal_from(frame, results[0].row_duals)
                state = state.but(normal=normal.tolist())
                if not normal.all():
                    return Solve(state.but(solving="positive normal"), [frontier.efficiency_at(frame, state.here)])
            case "positive normal" if results[0].floor_duals:
                state = state.but(normal=frontier.normal_from(frame, results[0].floor_duals, 1 / frame.scale).tolist())
            case "direction":
                return self._test(state, *results)
            case "trial":
                return self._ask_to_keep(state.but(trial=Spot.of(results[0])))
        text = (
            "Choose a reference objective, and say how much of each other objective is worth one unit of it to you. "
            "If your offsets are those in the table, this plan is your best."
        )
        proposal = state.here.proposal(**self._details(state))
        return Ask(state, proposal, "tradeoffs", text, (Tradeoffs,), [self._offsets_table(state)])

    def _sigma(self, action: Tradeoffs) -> Vector:
        """Equation (36)."""
        without = [name for name in self._frame.names if name not in action.offsets]
        reference = action.reference or (without[0] if len(without) == 1 else None)
        if reference is None:
            raise invalid_decision("reference: name one objective, and give an offset for each of the others")
        if action.offsets.get(reference, 1.0) != 1.0:
            raise invalid_decision(f"offsets: {quote(reference)} is the reference, so its offset can only be 1")
        if missing := [name for name in without if name != reference]:
            raise invalid_decision(f"offsets: give a value for {', '.join(map(quote, missing))} too")
        if tiny := [name for name, offset in action.offsets.items() if offset < 1e-30]:
            raise invalid_decision(f"offsets: the offset of {quote(tiny[0])} must be at least 1e-30")
        return 1 / self._frame.vector({**action.offsets, reference: 1.0})

    def _project(self, state: GristState, sigma: Vector) -> Next:
        """Step 4."""
        state, normal = state.but(sigma=sigma.tolist(), direction=[]), np.array(state.normal)
        if frontier.parallel(self._frame, sigma, normal, self._tolerance):
            return self._optimal(state)
        direction = frontier.with_a_loss(self._frame, sigma, frontier.tangent(self._frame, sigma, normal))
        state = state.but(solving="direction", direction=direction.tolist())
        widest = self._region(state, self._largest_step(state))
        widest = widest.model_copy(update={"efficiency": None, "keep_plan": False})
        return Solve(state, [frontier.best_anywhere(sigma), widest])

    def _test(self, state: GristState, best: Result, widest: Result) -> Next:
        """A corner has other normals than the one shown: sigma may be among them, or may need another direction."""
        sigma, gains = np.array(state.sigma), np.array(state.here.gains)
        possible, reached = (frontier.shortfall(self._frame, sigma, gains, each) for each in (best, widest))
        if possible <= self._tolerance:
            return self._optimal(state.but(direction=[]))
        if reached < _WORTHWHILE * possible:
            toward = np.array(best.gains)
            direction = self._frame.spread(toward, gains) - self._frame.spread(gains, toward)
            state = state.but(direction=direction.tolist())
        return self._ask_for_step(state)

    def _largest_step(self, state: GristState) -> float:
        return frontier.largest_step(self._frame, np.array(state.here.gains), np.array(state.direction))

    def _region(self, state: GristState, step: float) -> Optimise:
        floors = frontier.floors(np.array(state.here.gains), np.array(state.direction), step)
        return best_in_region(self._frame, self._options, np.array(state.sigma), floors)

    def _optimal(self, state: GristState) -> Next:
        among = "nearby plan" if self._frame.problem.kind == "nonlinear" else "plan"
        text = f"At your trade-offs no {among} is better than this one. Accept it, or give other trade-offs."
        proposal = state.here.proposal(**self._details(state) | {"optimal": True})
        return Ask(state, proposal, "optimal", text, (Tradeoffs,), [self._offsets_table(state)])

    def _ask_for_step(self, state: GristState) -> Next:
        """Step 5, with Table 1."""
        frame, largest = self._frame, self._largest_step(state)
        fractions = [number / _TABLE_STEPS for number in range(_TABLE_STEPS + 1)]
        points = [frame.values(state.here.gains + share * largest * np.array(state.direction)) for share in fractions]
        table = Table(
            title="Along the tangent: losses are limits, and gains are estimates",
            columns=["fraction", *frame.names],
            rows=[[share, *point.values()] for share, point in zip(fractions, points, strict=True)],
        )
        text = (
            "Your trade-offs point to better plans. Choose the largest fraction at which the gains offset the losses."
        )
        return Ask(state, state.here.proposal(**self._details(state)), "step", text, (Step, Tradeoffs), [table])

    def _ask_to_keep(self, state: GristState) -> Next:
        """Step 7."""
        assert state.trial is not None
        frame, before, after = self._frame, np.array(state.here.gains), np.array(state.trial.gains)
        text = "Keep this plan if you prefer it to the one before, or retry from that one with half the step."
        if not frame.spread(after, before).any():
            text = "That step improved nothing. Keep this plan, then give other trade-offs or a larger step."
        details = {
            key: value for key, value in self._details(state).items() if key not in ("normal", "optimal_offsets")
        }
        proposal = state.trial.proposal(
            **details,
            step=state.step,
            fraction=state.step / self._largest_step(state),
            floors=frame.values(frontier.floors(before, np.array(state.direction), state.step)),
            previous=frame.values(before),
        )
        paths = [Path(title="The plan before, and this one", points=[frame.values(before), frame.values(after)])]
        return Ask(state, proposal, "keep", text, (Keep, Retry), paths=paths)

    def _offsets(self, state: GristState) -> dict[str, dict[str, float | None]]:
        """Equation (40), for each choice of reference. None where the frontier is level in either objective."""
        normal = self._frame.named(state.normal)
        return {
            reference: {
                name: own / other if own and other else None for name, other in normal.items() if name != reference
            }
            for reference, own in normal.items()
        }

    def _offsets_table(self, state: GristState) -> Table:
        names = self._frame.names
        rows: list[list[str | float | None]] = [
            [reference, *(offsets.get(name, 1.0) for name in names)]
            for reference, offsets in self._offsets(state).items()
        ]
        return Table(title="The offsets that would prove this plan best", columns=["reference", *names], rows=rows)

    def _details(self, state: GristState) -> dict[str, Any]:
        frame = self._frame
        details = {"normal": frame.named(state.normal), "optimal_offsets": self._offsets(state), "optimal": False}
        if state.sigma:
            details["sigma"] = frame.named(state.sigma)
        if state.direction:
            details |= {"direction": frame.values(state.direction), "largest_step": self._largest_step(state)}
        return details
