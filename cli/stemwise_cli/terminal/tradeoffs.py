"""What a planner can look at in the terminal before deciding: a preview, the prices, or an earlier plan."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from pydantic import Field

from stemwise.client import Client, WorkFailed
from stemwise.errors import StemwiseError, invalid_decision
from stemwise.methods.fields import Fields, ObjectiveName, Positive, read_fields, with_names
from stemwise.runs.base import RunView
from stemwise.runs.session import Session
from stemwise.subproblem.prices import Price
from stemwise_cli.terminal import display
from stemwise_cli.terminal.progress import working
from stemwise_cli.terminal.text import number

_MOST_POINTS = 25
"""As many rows as fit a screen."""


class _Preview(Fields):
    """See what each amount of relaxation would buy."""

    relax: ObjectiveName = Field(description="The objective to give up.")
    hold: list[ObjectiveName] = Field(default=[], description="Objectives that are good enough, but may not get worse.")
    up_to: Positive | None = Field(default=None, description="The largest amount that you would consider.")


class _Prices(Fields):
    """See the rates of exchange at this plan, and the constraints that cost most."""


class _Compare(Fields):
    """See how this plan differs from an earlier one."""

    plan: int | None = Field(default=None, strict=True, description="Its number. Without it, the one before this.")


QUERIES: dict[str, type[Fields]] = {"preview": _Preview, "prices": _Prices, "compare": _Compare}


class Queries:
    """None of them changes the session, and the work that they start is deleted once it is shown."""

    def __init__(self, client: Client, problem_id: str) -> None:
        self._client, self._problem = client, client.problem(problem_id)

    def offered(self, session: Session) -> dict[str, dict[str, Any]]:
        """The JSON Schema of each query that the present question allows."""
        assert session.question is not None and session.current is not None
        allowed = {
            "preview": "relax" in session.question.actions,
            "prices": self._problem.kind == "linear" and session.current.feasible,
            "compare": session.iteration > 1,
        }
        names = self._problem.names
        return {name: with_names(form.model_json_schema(), names) for name, form in QUERIES.items() if allowed[name]}

    def show(self, session: Session, query: str, fields: Mapping[str, Any]) -> None:
        try:
            match read_fields(QUERIES[query], fields, self._problem, code="invalid_decision"):
                case _Preview() as asked:
                    self._preview(session, asked)
                case _Compare() as asked:
                    self._compare(session, asked.plan)
                case _:
                    self._prices(session)
        except WorkFailed as error:
            self._discard(error.work)
            raise

    def _preview(self, session: Session, asked: _Preview) -> None:
        most = _MOST_POINTS if self._problem.kind == "linear" else None
        with working("Solving the preview", self._client):
            found = self._client.preview(
                session.id, asked.relax, hold=asked.hold, up_to=asked.up_to, max_points=most, tolerance=5e-3
            )
        self._discard(found)
        rows: list[list[display.Cell]] = [
            [f"{number(point.amount)}{' (jump)' * point.jump}", *point.objectives.values()] for point in found.points
        ]
        display.show_table(f"What relaxing {found.relax} would give", ["amount", *self._problem.names], rows)
        if found.complete and len(rows) > 1:
            display.say("Between two rows the values change evenly, except into a jump.", "dim")
        if found.enough is not None:
            display.say(f"Nothing more is gained past {number(found.enough)}." if found.enough else "It gains nothing.")
        display.warn(warning for warning in found.warnings if warning not in session.warnings)
        display.out.print()

    def _prices(self, session: Session) -> None:
        with working("Solving the prices", self._client):
            found = self._client.prices(session.id, constraints=3)
        self._discard(found)
        rates = sorted(found.rates, key=lambda rate: self._problem.names.index(rate.per))
        display.show_table(
            "Rates of exchange, with the other objectives no worse",
            ["one unit of", "changes", "given up: gains", "improved: costs"],
            ([rate.per, rate.objective, *self._sides(rate)] for rate in rates),
        )
        if found.constraints:
            display.show_table(
                "The constraints that cost most",
                ["one unit of", "changes", "loosened: gains", "tightened: costs"],
                (
                    [
                        f"{each.name} {'<=' if each.side == 'upper' else '>='} {number(each.limit)}",
                        each.objective,
                        *self._sides(each),
                    ]
                    for each in found.constraints
                ),
            )
        if any(price.one_sided for price in (*found.rates, *found.constraints)):
            display.say("* The plan is at a corner here, so the price holds in one direction only.", "dim")
        display.warn(found.warnings)
        display.out.print()

    def _sides(self, price: Price) -> list[str]:
        unit = self._problem.objectives[self._problem.names.index(price.objective)].unit
        gain, loss = (
            "impossible" if amount is None else f"{number(amount)} {unit or ''}".strip()
            for amount in (price.gain, price.loss)
        )
        return [gain, loss + " *" * price.one_sided]

    def _compare(self, session: Session, plan: int | None) -> None:
        revisions = {step.iteration: step.revision for step in self._client.history(session.id)}
        if plan is not None and plan not in revisions:
            raise invalid_decision(f"plan: there is no plan {plan}; they go from 1 to {session.iteration}")
        found = self._client.compare(session.id, base_revision=None if plan is None else revisions[plan], limit=15)
        columns = [f"plan {found.before.iteration}", f"plan {found.after.iteration}", "change"]
        verdicts = {True: "better", False: "worse", None: "the same"}
        display.show_table(
            "The objectives",
            ["objective", *columns, ""],
            (
                [each.name, each.before, each.after, number(each.change, signed=True), verdicts[each.better]]
                for each in found.objectives
            ),
        )
        if found.variables:
            display.show_table(
                f"The variables that moved most, of {found.variables_changed:,}",
                ["variable", *columns],
                ([each.name, each.before, each.after, number(each.change, signed=True)] for each in found.variables),
            )

    def _discard(self, work: RunView) -> None:
        with suppress(StemwiseError):  # It expires by itself, and the planner has no need to hear of it.
            self._client.delete(work)
