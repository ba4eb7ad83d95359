"""A preview: the plan that each amount of relaxation of one objective would give.

Every point is the session's own method answering that very decision, on a copy of its memory, so a decision for a
previewed amount gives the previewed plan. Only the bases that the solves start from differ.
"""

from collections.abc import Sequence
from itertools import islice
from typing import Any, Literal

import numpy as np
from pydantic import BaseModel, Field

from stemwise.display.views import ShownPreview
from stemwise.errors import StemwiseError, quote, unknown
from stemwise.methods.base import Decided, Event, Method
from stemwise.methods.curve import Curve
from stemwise.methods.fields import Fields, Positive
from stemwise.methods.relaxation import Relax
from stemwise.payoff.frame import Senses, Values
from stemwise.problem.summary import Problem
from stemwise.problem.tolerances import IN_LINE
from stemwise.runs import session
from stemwise.runs.base import Counts, Run, RunKind, RunView
from stemwise.steps import Answered, End, Solve, Solved, Start
from stemwise.subproblem import Optimise, Result, Subproblem
from stemwise.subproblem.archive import KnownPlan
from stemwise.versions import FormatVersion

_FAR = 1e4  # In ranges: a relaxation that hardly any model uses up.
_FIRST_LOOK = 0.0973  # In ranges: solved beside the far one, before the curve's length is known.
_POINTS = {"corners": 100, "samples": 11}
_FAR_SHARE = 0.2
"""Of the time, for each round that an integer model's far relaxation takes."""
_LATE = "the answer was due before all the points were found"
_SOLVES_PER_POINT = 8
"""Points that turn out to be on a line do not count against the cap, so they have a bound of their own."""


class PreviewOptions(Fields):
    relax: str = Field(description="The objective to give up.")
    hold: list[str] = Field(default=[], description="Objectives that need not improve, as in the decision.")
    up_to: Positive | None = Field(
        default=None, description="The largest amount. Without it, as far as anything gains."
    )
    max_points: int | None = Field(
        default=None, strict=True, ge=2, le=500, description="Without it, 100 for a linear model and 11 for others."
    )
    tolerance: float = Field(
        default=1e-3,
        strict=True,
        ge=1e-6,
        le=0.5,
        description="How far lines between points may be from a linear model's curve, as a share of each range.",
    )


class PreviewPoint(BaseModel):
    amount: float
    objectives: Values
    efficient: bool | None
    jump: bool = Field(default=False, description="The plan changes abruptly between the point before and this one.")


class Preview(ShownPreview, RunView):
    session_id: str
    session_revision: int = Field(description="The question that this is a preview for.")
    relax: str
    hold: list[str]
    kind: Literal["corners", "samples"] = Field(description="Straight lines join corners, but not samples.")
    points: list[PreviewPoint] = Field(description="By rising amount, from 0.")
    enough: float | None = Field(description="The amount past which nothing more is gained, once it is known.")
    tolerance: float | None = Field(description="As a share of each objective's range; null for samples.")
    max_points: int
    capped: bool = Field(description="The cap on points was met before the tolerance.")
    complete: bool = Field(description="The corners were found to the tolerance, and every solve was proved.")


class Probe(BaseModel):
    """One amount. `memory` is the method's state while `jobs` of its subproblems are being solved."""

    amount: float
    neighbour: int | None = Field(default=None, description="The probe whose bases it starts from.")
    memory: dict[str, Any] = {}
    rounds: int = 0
    jobs: int = 0
    used: float = Field(default=0.0, description="The most of the amount that any of its solves took.")
    gains: list[float] = []
    efficient: bool | None = None
    cut_short: bool = False


class PreviewState(BaseModel):
    """`probes[0]` is the far relaxation: what it uses of its amount is all that any decision can use."""

    format_version: FormatVersion = 1
    session_id: str
    session_revision: int
    session: session.SessionState
    options: PreviewOptions
    probes: list[Probe] = []
    proved: bool = True
    capped: bool = False
    warnings: list[str] = []


def new_preview(step: Run, options: PreviewOptions) -> PreviewState:
    """The first state of a preview at one step of a session."""
    state = session.KIND.state(step)
    if step.status != "waiting" or state.question is None:
        raise StemwiseError("conflict", f"the session is {step.status}; name the revision of a question to preview")
    if Relax.name not in state.question.actions:
        raise StemwiseError(
            "unsupported", f"this question of {quote(state.method)} does not offer `relax`, so it has no preview"
        )
    for field, name in (("relax", options.relax), *(("hold", name) for name in options.hold)):
        if name not in step.problem.names:
            raise StemwiseError("invalid_request", f"{field}: {unknown('objective', name, step.problem.names)}")
    try:
        _decision(options, 0.0).improving(Senses(step.problem))
    except StemwiseError as error:
        raise StemwiseError("invalid_request", error.detail) from None
    state = state.model_copy(update={"question": None, "step": None})
    return PreviewState(session_id=step.id, session_revision=step.revision, session=state, options=options)


def _decision(options: PreviewOptions, amount: float) -> Relax:
    return Relax(relax={options.relax: amount}, hold=options.hold)


class _Survey:
    """What the probes so far say of the curve, and the steps that add to them. It changes its `state`."""

    def __init__(self, problem: Problem, state: PreviewState) -> None:
        self.state, self.options = state, state.options
        self.method: Method[Any, Any] = session.method_of(problem, state.session)
        self.frame = self.method.frame
        assert state.session.current is not None
        self.current = state.session.current
        self.gains = self.frame.gains(self.current.objectives)
        self.index = problem.names.index(self.options.relax)
        self.range = float(self.frame.scale[self.index])
        self.linear = problem.kind == "linear"
        self.kind = "corners" if self.linear else "samples"
        self.max_points = self.options.max_points or _POINTS[self.kind]
        # Where a value dwarfs its range, rounding must not pass for a bend.
        self.units = np.maximum(self.frame.scale, 64 * np.spacing(np.abs(self.gains)) / IN_LINE)

    def begin(self) -> list[Subproblem]:
        first_look = _FIRST_LOOK * min(self.range, self.options.up_to or np.inf)
        subproblems = self._add([_FAR * self.range, *([first_look] if self.linear and self.max_points > 2 else [])])
        if not self.current.efficient:
            return subproblems + self._add([0.0])
        # No objective may get worse, and no plan dominates this one.
        self.state.probes.append(Probe(amount=0.0, gains=self.gains.tolist(), efficient=True))
        return subproblems

    def proceed(self, results: Sequence[Result], overdue: bool) -> list[Subproblem]:
        state, waiting, subproblems = self.state, iter(results), []
        state.proved &= all(result.status == "optimal" for result in results)
        state.warnings = list(
            dict.fromkeys([*state.warnings, *(text for each in results for text in each.all_warnings)])
        )
        for number, probe in enumerate(state.probes):
            if own := list(islice(waiting, probe.jobs)):
                least = min(gains[self.index] for each in own for gains in (each.gains, each.before) if gains)
                probe.used = max(probe.used, float(self.gains[self.index] - least))
                probe.cut_short |= any(each.unproved in ("time", "gap") for each in own)
                subproblems += self._step(number, Solved(own))
        if subproblems or not (amounts := self._next_amounts()):
            return subproblems
        if overdue and self.frame.problem.kind != "integer":  # An integer model's archive answers for them.
            state.proved, state.warnings = False, [*state.warnings, _LATE]
            return []
        return self._add(amounts)

    @property
    def share(self) -> float:
        """Of the time that is left, for the next round."""
        if self.frame.problem.kind != "integer":
            return 1.0
        if not self.state.probes[0].gains:
            return _FAR_SHARE
        return 0.6 if self.state.probes[-1].rounds < self.state.probes[0].rounds else 1.0

    @property
    def reach(self) -> float | None:
        """The amount from which the relaxed objective's floor binds in no solve. None if there is no sign of one."""
        far = self.state.probes[0]
        if not far.gains or far.used > 0.999 * far.amount:
            return None
        if far.used > self.frame.noise(self.gains, self.gains)[self.index]:
            return far.used
        return None if far.cut_short else 0.0

    @property
    def length(self) -> float:
        reach, up_to = self.reach, self.options.up_to
        return (up_to or self.range) if reach is None else min(reach, up_to or np.inf)

    def solved(self) -> list[Probe]:
        length = self.length
        within = [probe for probe in self.state.probes if probe.gains and probe.amount <= length]
        return sorted({probe.amount: probe for probe in within}.values(), key=lambda probe: probe.amount)

    def curve(self, probes: Sequence[Probe]) -> Curve:
        values = (np.array([probe.gains for probe in probes]) - self.gains) / self.units
        return Curve(np.array([probe.amount for probe in probes]), values, self.options.tolerance)

    def _next_amounts(self) -> list[float]:
        solved, length = self.solved(), self.length
        if solved[-1].amount < length and not self.linear:
            return np.linspace(0.0, length, self.max_points)[1:].tolist()
        if solved[-1].amount < length:
            return [length, *([0.37 * length + 0.63 * solved[-1].amount] if self.max_points > 3 else [])]
        if not self.linear:
            return []
        curve = self.curve(solved)
        wanted, spare = curve.probes(), _SOLVES_PER_POINT * self.max_points - len(solved)
        room = min(self.max_points - len({*curve.corners(), len(solved) - 1}), spare)
        self.state.capped = room <= 0 and not curve.within_tolerance
        return wanted[: max(room, 0)]

    def _add(self, amounts: Sequence[float]) -> list[Subproblem]:
        probes, subproblems = self.state.probes, []
        places = {
            number: probe.amount if number else probe.used
            for number, probe in enumerate(probes)
            if probe.gains and probe.rounds and self.linear  # A local solver must start where the decision would.
        }
        for amount in amounts:
            _, neighbour = min(((abs(place - amount), number) for number, place in places.items()), default=(0, None))
            probes.append(Probe(amount=amount, neighbour=neighbour, memory=self.state.session.memory))
            subproblems += self._step(len(probes) - 1, Decided(_decision(self.options, amount)))
        return subproblems

    def _step(self, number: int, event: Event) -> list[Subproblem]:
        probe = self.state.probes[number]
        step = self.method.advance(self.method.state_type.model_validate(probe.memory), event)
        if not isinstance(step, Solve):
            probe.memory, probe.jobs = {}, 0
            probe.gains, probe.efficient = list(step.proposal.gains), step.proposal.efficient
            return []
        probe.memory, probe.jobs = step.state.model_dump(mode="json"), len(step.subproblems)
        probe.rounds += 1
        sources = [each for each in (number, probe.neighbour) if each is not None]
        return [
            _started_from(subproblem, [f"probe{each}.{probe.rounds}.{job}" for each in sources])
            for job, subproblem in enumerate(step.subproblems)
        ]


def _started_from(subproblem: Subproblem, bases: list[str]) -> Subproblem:
    """The subproblem with bases of its own ahead of the session's, which it leaves alone, and without a stored plan."""
    if not isinstance(subproblem, Optimise):
        return subproblem
    return subproblem.model_copy(update={"warm": [*bases, *subproblem.warm], "keep_basis": True, "keep_plan": False})


class PreviewRunKind(RunKind[PreviewState, Preview]):
    name = "preview"
    state_type = PreviewState
    view_type = Preview

    def advance(
        self, problem: Problem, state: PreviewState, event: Start | Solved | Answered
    ) -> Solve[PreviewState] | End[PreviewState]:
        survey = _Survey(problem, state.model_copy(deep=True))
        subproblems = survey.proceed(event.results, event.overdue) if isinstance(event, Solved) else survey.begin()
        return Solve(survey.state, subproblems, survey.share) if subproblems else End(survey.state)

    def start_plan(self, problem: Problem, state: PreviewState) -> KnownPlan | None:
        return session.KIND.start_plan(problem, state.session)

    def fields(self, run: Run, state: PreviewState, counts: Counts) -> dict[str, Any]:
        survey, done = _Survey(run.problem, state), run.status == "done"
        solved, enough = survey.solved(), survey.reach
        shown, jumps = list(range(len(solved))), np.zeros(len(solved), bool)
        if survey.linear and solved:
            curve = survey.curve(solved)
            shown, jumps = curve.corners(), curve.jumps
            if done and enough == survey.length:
                enough = solved[shown[-1]].amount
        return {
            "session_id": state.session_id,
            "session_revision": state.session_revision,
            "relax": state.options.relax,
            "hold": state.options.hold,
            "kind": survey.kind,
            "points": [
                PreviewPoint(
                    amount=solved[index].amount,
                    objectives=survey.frame.values(solved[index].gains),
                    efficient=solved[index].efficient,
                    jump=bool(jumps[index]),
                )
                for index in shown
            ],
            "enough": None if state.probes[0].cut_short else enough,
            "tolerance": state.options.tolerance if survey.linear else None,
            "max_points": survey.max_points,
            "capped": state.capped,
            "complete": done and survey.linear and state.proved and not state.capped,
            "warnings": [*state.warnings, *(_cautions(survey) if done else ())],
        }


def _cautions(survey: _Survey) -> list[str]:
    cautions = {
        f"the cap of {survey.max_points} points was met before the tolerance: each point is exact, but lines between "
        "them may not be; raise max_points, or lower up_to": survey.state.capped,
        f"relaxing {quote(survey.options.relax)} still gains at {_FAR:,.0f} times its range, so no amount is known "
        "to be enough": survey.reach is None and not survey.state.probes[0].cut_short,
        "without the efficiency step an amount can have many plans, and a decision may give another of them": (
            not survey.method.options.efficient
        ),
    }
    return [text for text, applies in cautions.items() if applies]


KIND = PreviewRunKind()
