"""Sessions."""

from collections.abc import Mapping, Sequence
from typing import Any

from stemwise.client.work import Wait, WorkCalls, path_of
from stemwise.methods.registry import MethodInfo
from stemwise.problem.solution import Solution
from stemwise.reports.session import SessionFormat
from stemwise.runs.history import History, HistoryStep
from stemwise.runs.session import Session


class SessionCalls(WorkCalls):
    def methods(self) -> list[MethodInfo]:
        """Every method, with the JSON Schemas of its options and actions."""
        return [MethodInfo(**method) for method in self._http.request("GET", "/v1/methods").json()["items"]]

    def start(
        self, problem_id: str, method: str | None = None, options: Mapping[str, Any] | None = None, *, wait: Wait = True
    ) -> Session:
        """Open a session, and wait for its first question."""
        body = {"problem_id": problem_id, "method": method, "options": options or {}}
        return self._work(Session, "POST", path_of(Session), wait, body=body)

    def decide(self, session: Session, action: str, /, *, wait: Wait = True, **fields: Any) -> Session:
        """Answer the question that `session` shows, with any action of its method."""
        body = {**fields, "revision": session.revision, "action": action}
        return self._work(Session, "POST", path_of(Session, session.id, "decisions"), wait, body=body)

    def relax(
        self, session: Session, amounts: Mapping[str, float | str], *, hold: Sequence[str] = (), wait: Wait = True
    ) -> Session:
        """Let each objective lose up to an amount, or a percentage such as `"5%"`. Those in `hold` stay as good."""
        return self.decide(session, "relax", relax=amounts, hold=list(hold), wait=wait)

    def refine(self, session: Session, seconds: float, *, wait: Wait = True) -> Session:
        """Search on for the same step, where its plan is unproved. The plan gets no worse."""
        return self.decide(session, "refine", seconds=seconds, wait=wait)

    def accept(self, session: Session) -> Session:
        """End the session with its present plan."""
        return self.decide(session, "accept")

    def abandon(self, session: Session) -> Session:
        """End the session without a plan."""
        return self.decide(session, "abandon")

    def branch(self, session_id: str, revision: int) -> Session:
        """A new session that waits at an earlier question."""
        return self._work(Session, "POST", path_of(Session, session_id, "branches"), False, body={"revision": revision})

    def session(self, session_id: str, *, wait: Wait = False) -> Session:
        """The session as it is now."""
        return self.get(Session, session_id, wait=wait)

    def solution(self, session_id: str, *, revision: int | None = None, zeros: bool = True) -> Solution:
        """The variables and constraints of the last plan, or of that of `revision`. `zeros=False` leaves out zeros."""
        response = self._http.request("GET", path_of(Session, session_id, "solution"), revision=revision, zeros=zeros)
        return Solution.model_validate_json(response.content)

    def history(self, session_id: str) -> list[HistoryStep]:
        """Every step so far, the first one first."""
        response = self._http.request("GET", path_of(Session, session_id, "history"))
        return History.model_validate_json(response.content).items

    def export(self, session_id: str, format: SessionFormat = "xlsx", *, revision: int | None = None) -> bytes:
        """The plan, the payoff table, each decision and each constraint's slack, as a file.

        `workbook` gives instead the Solver workbook that was uploaded, with the last plan or that of `revision` in it.
        """
        return self._http.request(
            "GET", path_of(Session, session_id, "export"), format=format, revision=revision
        ).content
