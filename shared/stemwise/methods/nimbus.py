"""Synchronous NIMBUS (Miettinen and Mäkelä 2006).

The planner puts each objective in one of five classes. Up to four scalarisations of that classification are solved side
by side, and the planner chooses among the distinct plans. Serves linear, integer and nonlinear models.
"""

from collections.abc import Sequence

import numpy as np
from pydantic import BaseModel, Field

from stemwise.errors import invalid_decision, quote
from stemwise.methods.aspiration import offer_ideal
from stemwise.methods.base import Action, Ask, Decided, Event, Method, Proposal, State, Table
from stemwise.methods.fields import Number, ObjectiveName, SomeObjectives
from stemwise.methods.local_region import StartOptions, first_plan
from stemwise.problem.model import Mask, Vector
from stemwise.problem.tolerances import SAME_PLAN
from stemwise.steps import Solve, Solved
from stemwise.subproblem import Form, Optimise, Result, Row
from stemwise.subproblem.scalarise import projection

_SCALARISATIONS = ("nimbus", "stom", "achievement", "guess")
_CLASSES = ("improve", "improve_to", "keep", "relax_to", "free")
# All three are in ranges.
_BEYOND = 1e-4  # From the ideal to the utopian point.
_NO_LIMIT = 1e9


class Classify(Action):
    """Say which objectives should improve and which may give way. The others are kept."""

    name = "classify"

    improve: list[ObjectiveName] = Field(default=[], description="Objectives that should get as good as they can.")
    improve_to: SomeObjectives[Number] = Field(default={}, description="Objectives that should improve to a level.")
    keep: list[ObjectiveName] = Field(default=[], description="Objectives that are good as they are.")
    relax_to: SomeObjectives[Number] = Field(
        default={}, description="Objectives that may get worse, as far as a level."
    )
    free: list[ObjectiveName] = Field(default=[], description="Objectives that may take any value.")
    plans: int = Field(default=4, strict=True, ge=1, le=4, description="The most plans to choose from.")


class Choose(Action):
    """Go on from one of the plans in the table."""

    name = "choose"

    plan: int = Field(strict=True, ge=0, le=4, description="Its number in the table. 0 is the plan before.")


class Candidate(BaseModel):
    gains: list[float]
    plan: str | None
    efficient: bool | None
    gap: float | None
    found_by: list[str] = []

    @classmethod
    def of(cls, result: Result) -> "Candidate":
        return cls(gains=result.gains, plan=result.plan, efficient=result.efficient, gap=result.gap)

    def proposal(self, **details: object) -> Proposal:
        gap = {"gap": self.gap} if self.gap else {}
        return Proposal(self.gains, self.plan, efficient=self.efficient, details=details | gap)


class NimbusState(State):
    """`candidates[0]` is the plan that was classified, and `shown` the one that the question is about."""

    candidates: list[Candidate] = []
    shown: int = 0
    reference: list[float] = []
    floors: dict[int, float] = {}


class Nimbus(Method[StartOptions, NimbusState]):
    name = "nimbus"
    summary = "You say which objectives should improve, stay or give way, and choose among up to four plans."
    serves = ("linear", "integer", "nonlinear")
    actions = (Classify, Choose)
    options_type = StartOptions
    state_type = NimbusState

    def advance(self, state: NimbusState, event: Event) -> Solve[NimbusState] | Ask[NimbusState]:
        if isinstance(event, Decided) and isinstance(event.action, Classify):
            return self._scalarise(state.candidates[state.shown], event.action)
        if isinstance(event, Decided):
            assert isinstance(event.action, Choose)
            if (number := event.action.plan) >= len(state.candidates):
                raise invalid_decision(f"plan: there is no choice {number}; the last is {len(state.candidates) - 1}")
            return self._ask_classes(state.candidates[number])
        if not isinstance(event, Solved):
            return Solve(state, [first_plan(self.frame, self.options)])
        if state.candidates:
            return self._ask_choice(state, event.results)
        if not self.frame.conflicts:
            return offer_ideal(state, event.results[0])
        return self._ask_classes(Candidate.of(event.results[0]))

    def search_on(self, state: NimbusState) -> Solve[NimbusState]:
        """A plan that was chosen can only give way to one that dominates it."""
        floors, weights = dict(enumerate(state.candidates[state.shown].gains)), self.frame.efficiency
        stages = [Form(gains=dict(enumerate(weights)))]
        return Solve(NimbusState(), [Optimise(stages=stages, floors=floors, efficiency=weights, keep_plan=True)])

    def _scalarise(self, classified: Candidate, classes: Classify) -> Solve[NimbusState]:
        frame, current = self.frame, np.array(classified.gains)
        self._check(current, classes)
        best, worst = np.maximum(frame.ideal, current), np.minimum(frame.nadir, current)
        improve, free = self._among(classes.improve), self._among(classes.free)
        levels = frame.gains(classes.improve_to | classes.relax_to, current)
        reference = np.select([improve, free], [best, worst], np.clip(levels, worst, best))
        limited = ~free & (current - levels < _NO_LIMIT * frame.scale)
        floors = {index: float(min(current[index], levels[index])) for index in np.flatnonzero(limited).tolist()}

        utopian, nadir = best + _BEYOND * frame.scale, worst - _BEYOND * frame.scale
        every = np.ones(current.size, bool)
        subproblems = [
            self._minimax("nimbus", reference, frame.scale, improve | self._among(list(classes.improve_to)), floors),
            self._minimax("stom", utopian, utopian - reference, every, {}),
            self._minimax("achievement", reference, frame.scale, every, {}),
            self._minimax("guess", nadir, reference - nadir, ~free, {}),
        ]
        state = NimbusState(
            candidates=[classified.model_copy(update={"found_by": []})], reference=reference.tolist(), floors=floors
        )
        return Solve(state, subproblems[: classes.plans])

    def _minimax(self, name: str, origin: Vector, unit: Vector, counted: Mask, floors: dict[int, float]) -> Optimise:
        """Minimise the largest `(origin - gain) / unit` among the objectives that are counted."""
        unit = unit / (unit / self.frame.scale)[counted].max()
        warm = [name, "achievement", "projection"]
        whole = projection(origin, unit, floors=floors, efficiency=self.efficiency, keep_plan=True, warm=warm)
        rows = [row if counts else Row() for row, counts in zip(whole.rows, counted, strict=True)]
        return whole.model_copy(update={"rows": rows})

    def _among(self, names: Sequence[str]) -> Mask:
        return np.array([name in names for name in self.frame.names])

    def _check(self, current: Vector, classes: Classify) -> None:
        frame, values = self.frame, self.frame.values(current)
        for name in frame.names:
            if len(named := [each for each in _CLASSES if name in getattr(classes, each)]) > 1:
                raise invalid_decision(f"{named[1]}: {quote(name)} is in {named[0]} too; give it one class")
        for field, word, backwards in (
            ("improve_to", "worse", frame.spread(current, frame.gains(classes.improve_to, current))),
            ("relax_to", "better", frame.spread(frame.gains(classes.relax_to, current), current)),
        ):
            if backwards.any():
                name = frame.names[backwards.argmax()]
                level, now = getattr(classes, field)[name], values[name]
                raise invalid_decision(f"{field}: {level:.9g} is {word} than the {now:.9g} that {quote(name)} has now")
        if not (classes.improve or classes.improve_to):
            raise invalid_decision("improve: name at least one objective in improve or improve_to")
        if not (classes.relax_to or classes.free):
            raise invalid_decision(
                "relax_to: nothing can improve unless something gives way; name an objective in relax_to or free"
            )

    def _ask_classes(self, chosen: Candidate) -> Ask[NimbusState]:
        text = "Accept this plan, or say which objectives should improve and which may give way."
        return Ask(NimbusState(candidates=[chosen]), chosen.proposal(), "classify", text, (Classify,))

    def _ask_choice(self, state: NimbusState, results: Sequence[Result]) -> Ask[NimbusState]:
        frame, candidates = self.frame, [state.candidates[0], *self._distinct(results)]
        listed = [
            {
                "plan": number,
                "objectives": frame.values(each.gains),
                "found_by": each.found_by,
                "within_limits": all(
                    each.gains[i] >= floor - self._margin(each.gains)[i] for i, floor in state.floors.items()
                ),
            }
            for number, each in enumerate(candidates)
        ]
        rows: list[list[str | float | None]] = [
            [
                str(number),
                *frame.values(each.gains).values(),
                "yes" if entry["within_limits"] else "no",
                ", ".join(each.found_by) or "the plan before",
            ]
            for number, (each, entry) in enumerate(zip(candidates, listed, strict=True))
        ]
        table = Table(
            title="Plans to choose from", columns=["choice", *frame.names, "in limits", "found by"], rows=rows
        )
        text = "This plan is choice 1. Choose one to go on from, or accept or classify this one."
        if all(self._covers(candidates[0].gains, each.gains) for each in candidates[1:]):
            text = f"That classification improved nothing. {text}"
        proposal = candidates[1].proposal(candidates=listed, reference=frame.values(state.reference))
        state = state.model_copy(update={"candidates": candidates, "shown": 1})
        return Ask(state, proposal, "choose", text, (Choose, Classify), tables=[table])

    def _distinct(self, results: Sequence[Result]) -> list[Candidate]:
        """Without repeats, and without a plan that another beats, as one can after a time limit or a local solver."""
        kept: list[Candidate] = []
        for name, result in zip(_SCALARISATIONS, results, strict=False):
            equal = next((each for each in kept if self._covers(each.gains, result.gains)), None)
            if equal is None:
                beaten = [each for each in kept if self._covers(result.gains, each.gains)]
                equal = Candidate.of(result)
                equal.found_by = [finder for each in beaten for finder in each.found_by]
                kept.insert(kept.index(beaten[0]) if beaten else len(kept), equal)
                kept = [each for each in kept if each not in beaten]
            equal.found_by.append(name)
        return kept

    def _covers(self, one: list[float], other: list[float]) -> bool:
        """Whether `one` is as good as `other` in every objective, rounding aside."""
        return bool((np.array(one) >= np.array(other) - self._margin(other)).all())

    def _margin(self, gains: list[float]) -> Vector:
        return SAME_PLAN[self.frame.problem.kind] * self.frame.scale + self.frame.noise(
            np.array(gains), np.array(gains)
        )
