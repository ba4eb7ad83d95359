"""A session: the payoff table, then a method's questions until the planner accepts or abandons."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, Literal

from pydantic import BaseModel, Field

from stemwise.display.views import ShownQuestion, ShownSession
from stemwise.errors import StemwiseError, invalid_decision, quote, unknown
from stemwise.methods.base import Action, Ask, Decided, Event, Method, Options, Path, Table
from stemwise.methods.fields import read_fields, with_names
from stemwise.methods.registry import METHODS, choose
from stemwise.payoff.frame import Values
from stemwise.payoff.tables import PayoffTable, Tables, advance_tables
from stemwise.problem.summary import ObjectiveSummary, Problem
from stemwise.runs.base import Counts, Run, RunKind, RunView
from stemwise.steps import Answered, End, Solve, Solved, Start, Wait

Outcome = Literal["accepted", "abandoned"]
_ENDINGS: dict[str, Outcome] = {"accept": "accepted", "abandon": "abandoned"}


class Point(BaseModel):
    objectives: Values
    feasible: bool = Field(description="False for a point on the way to a plan, which cannot be accepted.")
    efficient: bool | None = Field(description="True only when proved; null after a time limit, gap or local solver.")
    details: dict[str, Any] = Field(default={}, description="What the method found on the way.")


class Question(ShownQuestion, BaseModel):
    kind: str
    text: str
    actions: dict[str, dict[str, Any]] = Field(description="The JSON Schema of each action's fields.")
    tables: list[Table] = []
    paths: list[Path] = []


class Branch(BaseModel):
    session_id: str
    revision: int


class SessionState(BaseModel):
    format_version: int = 1
    method: str
    options: dict[str, Any]
    tables: Tables
    memory: dict[str, Any] = Field(default={}, description="The method's own state.")
    iteration: int = 0
    current: Point | None = None
    plan: str | None = None
    question: Question | None = None
    decision: dict[str, Any] | None = Field(default=None, description="The decision that led here.")
    outcome: Outcome | None = None
    branched_from: Branch | None = None
    warnings: list[str] = []
    pending_warnings: list[str] = []


class Session(ShownSession, RunView):
    method: str
    options: dict[str, Any]
    objectives: list[ObjectiveSummary]
    iteration: int = Field(description="How many points have been proposed.")
    payoff: PayoffTable | None
    current: Point | None
    question: Question | None
    outcome: Outcome | None
    branched_from: Branch | None


def new_session(problem: Problem, method_name: str | None, options: Mapping[str, Any]) -> tuple[SessionState, Options]:
    """The first state of a session, and its checked options."""
    if len(problem.objectives) < 2:
        raise StemwiseError(
            "unsupported",
            f"a session needs two or more objectives, but {quote(problem.names[0])} is the only one; "
            "add another, or ask for a payoff table",
        )
    method = choose(method_name, problem.kind)
    checked: Options = read_fields(method.options_type, options, problem, code="invalid_options", within="options")
    method.check(problem, checked)
    tables = Tables(ideal=checked.ideal or {}, nadir=checked.nadir or {}, with_worst=method.needs_worst)
    tables.stand_in = method.stand_in(problem, checked)
    return SessionState(method=method.name, options=checked.model_dump(mode="json"), tables=tables), checked


def method_of(problem: Problem, state: SessionState) -> Method[Any, Any]:
    """The session's method, once its tables are ready."""
    method = METHODS[state.method]
    return method(state.tables.frame(problem), method.options_type.model_validate(state.options))


Step = Solve[SessionState] | Wait[SessionState] | End[SessionState]


class SessionRunKind(RunKind[SessionState, Session]):
    name = "session"
    keeps_history = True
    state_type = SessionState
    view_type = Session

    def advance(self, problem: Problem, state: SessionState, event: Start | Solved | Answered) -> Step:
        if isinstance(event, Answered):
            return _decide(problem, state, event.decision)
        if state.tables.ready:
            return _step(problem, state, event)
        step = advance_tables(problem, state.tables, event)
        state = state.model_copy(update={"tables": step.state})
        return Solve(state, step.subproblems) if isinstance(step, Solve) else _step(problem, state, Start())

    def fields(self, run: Run, state: SessionState, counts: Counts) -> dict[str, Any]:
        shown = ("method", "options", "iteration", "current", "question", "outcome", "branched_from")
        return {name: getattr(state, name) for name in shown} | {
            "objectives": run.problem.objectives,
            "payoff": state.tables.view(run.problem),
            "warnings": [*state.tables.warnings, *state.warnings],
        }


def _decide(problem: Problem, state: SessionState, decision: Mapping[str, Any]) -> Step:
    assert state.question is not None
    name, fields = decision["action"], {key: value for key, value in decision.items() if key != "action"}
    if name not in state.question.actions:
        if name == "accept":
            raise invalid_decision("action: this point is not a feasible plan yet, so it cannot be accepted")
        raise invalid_decision(f"action: at this question {unknown('action', name, state.question.actions)}")
    state = state.model_copy(update={"decision": dict(decision), "question": None})
    if name in _ENDINGS:
        read_fields(Action, fields, problem, code="invalid_decision")
        return End(state.model_copy(update={"outcome": _ENDINGS[name]}))
    action = next(action for action in METHODS[state.method].actions if action.name == name)
    return _step(problem, state, Decided(read_fields(action, fields, problem, code="invalid_decision")))


def _step(problem: Problem, state: SessionState, event: Event) -> Step:
    method = method_of(problem, state)
    step = method.advance(method.state_type.model_validate(state.memory), event)
    results = event.results if isinstance(event, Solved) else ()
    warnings = list(dict.fromkeys([*state.pending_warnings, *(text for result in results for text in result.warnings)]))
    state = state.model_copy(update={"memory": step.state.model_dump(mode="json"), "pending_warnings": warnings})
    if isinstance(step, Solve):
        return Solve(state, step.subproblems)
    proposal = step.proposal
    current = Point(
        objectives=method.frame.values(proposal.gains),
        feasible=proposal.feasible,
        efficient=proposal.efficient,
        details=proposal.details,
    )
    same = state.current is not None and (state.plan, state.current.objectives) == (proposal.plan, current.objectives)
    update = {
        "iteration": state.iteration + (not same),
        "current": current,
        "plan": proposal.plan,
        "question": _question(step, problem.names),
        "warnings": [text for text in (*warnings, *step.warnings) if text not in state.tables.warnings],
        "pending_warnings": [],
    }
    return Wait(state.model_copy(update=update))


def _question(ask: Ask[Any], names: list[str]) -> Question:
    endings: Sequence[str] = ("accept", "abandon") if ask.proposal.feasible else ("abandon",)
    actions = {action.name: with_names(_schema(action), names) for action in ask.actions}
    actions |= {name: {} for name in endings}
    return Question(kind=ask.kind, text=ask.text, actions=actions, tables=list(ask.tables), paths=list(ask.paths))


@cache
def _schema(action: type[Action]) -> dict[str, Any]:
    return action.model_json_schema()


KIND = SessionRunKind()
