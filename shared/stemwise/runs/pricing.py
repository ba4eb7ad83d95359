"""The prices at one plan of a session on a linear model, with a job for each objective."""

from collections.abc import Sequence
from typing import Any

from pydantic import BaseModel, Field

from stemwise.display.views import ShownPricing
from stemwise.errors import StemwiseError, quote
from stemwise.payoff.frame import Senses, Values
from stemwise.problem.summary import Problem
from stemwise.runs import session
from stemwise.runs.base import Counts, Run, RunKind, RunView
from stemwise.steps import Answered, End, Solve, Solved, Start
from stemwise.subproblem.prices import ConstraintPrice, PriceList, Prices, Rate
from stemwise.versions import FormatVersion


class Pricing(ShownPricing, RunView):
    session_id: str
    session_revision: int
    objectives: Values = Field(description="The plan that is priced.")
    rates: list[Rate] = Field(description="One for each ordered pair of objectives.")
    constraints: list[ConstraintPrice] = Field(description="Grouped by objective, the dearest first.")


class PricingState(BaseModel):
    format_version: FormatVersion = 1
    session_id: str
    session_revision: int
    objectives: Values
    scale: list[float]
    constraints: int
    bases: list[str]
    lists: list[PriceList | None] = Field(default=[], description="None for an objective that was out of time.")


def new_pricing(step: Run, constraints: int, starts: Sequence[str]) -> PricingState:
    """The first state of the prices at one step of a session. `starts` names the session's stored bases."""
    problem, state = step.problem, session.KIND.state(step)
    if problem.kind != "linear":
        raise StemwiseError(
            "unsupported", f"only linear models have prices, and this one is {problem.kind}; ask for a preview instead"
        )
    if state.current is None or not state.current.feasible:
        cause = "its point is not a plan yet" if state.current else f"it is {step.status} and has proposed no plan"
        raise StemwiseError("conflict", f"the session has no prices to show: {cause}")
    bases = [name.removeprefix("basis:") for name in starts if name.startswith("basis:")]
    return PricingState(
        session_id=step.id,
        session_revision=step.revision,
        objectives=state.current.objectives,
        scale=state.tables.frame(problem).scale.tolist(),
        constraints=constraints,
        bases=sorted(bases, key=lambda name: (name != "plan", name)),
    )


class PricingRunKind(RunKind[PricingState, Pricing]):
    name = "pricing"
    state_type = PricingState
    view_type = Pricing

    def advance(
        self, problem: Problem, state: PricingState, event: Start | Solved | Answered
    ) -> Solve[PricingState] | End[PricingState]:
        if isinstance(event, Solved):
            lists = [PriceList(**result.data) if result.data else None for result in event.results]
            return End(state.model_copy(update={"lists": lists}))
        gains = Senses(problem).gains(state.objectives).tolist()
        jobs = [
            Prices(objective=index, gains=gains, scale=state.scale, constraints=state.constraints, warm=state.bases)
            for index in range(len(gains))
        ]
        return Solve(state, jobs)

    def fields(self, run: Run, state: PricingState, counts: Counts) -> dict[str, Any]:
        warnings = []
        for name, prices in zip(run.problem.names, state.lists, strict=False):
            if prices is None:
                warnings.append(f"the answer was due before the prices of {quote(name)} were found")
                continue
            if prices.free_gain:
                warnings.append(
                    f"the plan is not efficient: {quote(name)} can improve by {prices.free_gain:.6g} with nothing "
                    "given up, and its prices apply from there"
                )
            if not prices.settled:
                warnings.append(
                    f"the prices shown for {quote(name)} are exact, but so many constraints bind together that a "
                    "dearer one may be missing"
                )
        return {
            "session_id": state.session_id,
            "session_revision": state.session_revision,
            "objectives": state.objectives,
            "rates": [rate for prices in state.lists if prices for rate in prices.rates],
            "constraints": [price for prices in state.lists if prices for price in prices.constraints],
            "warnings": warnings,
        }


KIND = PricingRunKind()
