"""Lead a session in the terminal, from a planner's answers or from a list of decisions."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from stemwise.client import Client, WorkFailed
from stemwise.errors import StemwiseError, invalid_decision, quote
from stemwise.formats.reading import read_data
from stemwise.reports.session import in_words
from stemwise.runs.session import Session
from stemwise_cli.terminal import display, prompts
from stemwise_cli.terminal.progress import working
from stemwise_cli.terminal.tradeoffs import QUERIES, Queries

_IN_OUR_WORDS = {
    "accept": "Take this plan, and show its variables.",
    "abandon": "End without a plan.",
    "refine": "Search longer for this step. The plan gets no worse.",
}
_LONGER = 30
"""The seconds that `refine` suggests."""


def read_options(pairs: Sequence[str]) -> dict[str, Any]:
    """`name=value` or `name.objective=value`. A value is a number, true, false, JSON, a YAML map or text."""
    options: dict[str, Any] = {}
    for pair in pairs:
        key, equals, text = pair.partition("=")
        if not equals:
            raise StemwiseError("invalid_options", f"--option {quote(pair)}: write it as NAME=VALUE")
        value = prompts.typed(text)
        if isinstance(value, str) and value.startswith("{"):
            value = _data(text.encode(), f"--option {key}", "invalid_options", format="yaml")
        name, dot, objective = key.partition(".")
        if dot and isinstance(options.setdefault(name, {}), dict):
            options[name][objective] = value
        else:
            options[name] = value
    return options


def read_decisions(path: Path) -> list[dict[str, Any]]:
    """A JSON or YAML list in which each decision has an `action` and its fields."""
    decisions = _data(
        path.read_bytes(), str(path), "invalid_decision", format="json" if path.suffix == ".json" else "yaml"
    )
    if not isinstance(decisions, list):
        raise invalid_decision(f"{path}: expected a list of decisions, each with an `action`")
    for number, decision in enumerate(decisions, 1):
        if not isinstance(decision, dict) or not isinstance(decision.get("action"), str):
            raise invalid_decision(f"{path}: decision {number} has no `action`")
    return decisions


def _data(data: bytes, place: str, code: str, *, format: str) -> Any:
    try:
        return read_data(data, format=format)
    except StemwiseError as error:
        raise StemwiseError(code, f"{place}: {error.detail}") from None


def _ask_how_long(form: prompts.Schema) -> dict[str, Any]:
    suggesting = {"properties": {"seconds": {**form["properties"]["seconds"], "default": _LONGER}}}
    return {"seconds": _LONGER} | prompts.ask_fields(suggesting)


class Dialogue:
    """With `quiet`, standard output is left for the JSON. With `stoppable`, Enter ends a search."""

    def __init__(self, client: Client, session: Session, *, quiet: bool, stoppable: bool) -> None:
        self._client, self._quiet, self._stoppable = client, quiet, stoppable
        self._warned: set[str] = set()
        self._queries = Queries(client, session.problem_id)
        self.session = session
        self._show(None)

    def replay(self, decisions: Sequence[Mapping[str, Any]]) -> None:
        """Queries among the decisions are shown as in a conversation, and skipped when quiet."""
        for number, decision in enumerate(decisions, 1):
            action, fields = decision["action"], {name: value for name, value in decision.items() if name != "action"}
            if not self._quiet:
                display.say(f"> {action} ({in_words(fields)})".removesuffix(" ()"), "cyan")
                display.out.print()
            try:
                if action not in QUERIES:
                    self._decide(action, fields)
                elif not self._quiet:
                    self._queries.show(self.session, action, fields)
            except StemwiseError as error:
                raise StemwiseError(error.code, f"decision {number}: {error.detail}") from None

    def converse(self) -> None:
        while self.session.status == "waiting" and (question := self.session.question):
            display.say(question.text)
            forms = question.actions | self._queries.offered(self.session)
            action = prompts.choose_action(
                {name: _IN_OUR_WORDS.get(name) or schema.get("description", "") for name, schema in forms.items()}
            )
            fields = _ask_how_long(forms[action]) if action == "refine" else prompts.ask_fields(forms[action])
            if action in QUERIES:
                try:
                    self._queries.show(self.session, action, fields)
                except StemwiseError as error:  # A look that fails must not cost the session.
                    display.warn([error.detail])
                continue
            try:
                self._decide(action, fields)
            except WorkFailed as error:
                display.warn([f"{error.detail}. Back to the last question."])
                self.session = self._client.branch(self.session.id, self.session.revision)
            except StemwiseError as error:
                if error.code != "invalid_decision":
                    raise
                display.warn([error.detail])

    def _decide(self, action: str, fields: Mapping[str, Any]) -> None:
        previous = self.session.current
        fields = {name: value for name, value in fields.items() if name != "wait"}
        what = "Searching longer" if action == "refine" else "Finding the next plan"
        with working(what, self._client, stoppable=self._stoppable):
            self.session = self._client.decide(self.session, action, **fields)
        self._show(previous.objectives if previous else None)

    def _show(self, previous: Mapping[str, float] | None) -> None:
        if self.session.status == "cancelled":
            raise StemwiseError("cancelled", "the session was cancelled")
        display.warn(warning for warning in self.session.warnings if warning not in self._warned)
        self._warned = set(self.session.warnings)
        if not self._quiet and self.session.status == "waiting":
            display.show_point(self.session, previous)
