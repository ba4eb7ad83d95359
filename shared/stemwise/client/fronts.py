"""Fronts."""

from collections.abc import Mapping
from typing import Any

from stemwise.client.work import Wait, WorkCalls, given, path_of
from stemwise.problem.solution import Solution
from stemwise.reports.front import FrontFormat
from stemwise.runs.front import Front, FrontPoint
from stemwise.runs.session import Session


class FrontCalls(WorkCalls):
    def front(
        self,
        problem_id: str,
        *,
        max_points: int | None = None,
        time_limit: float | None = None,
        gap: float = 0.0,
        answer_within: float | None = None,
        wait: Wait = True,
    ) -> Front:
        """The efficient points of a problem: all of them where that can be proved, else an evenly spread sample."""
        body = {"problem_id": problem_id, "max_points": max_points, "time_limit": time_limit, "gap": gap}
        return self._work(Front, "POST", path_of(Front), wait, body=body | given(answer_within=answer_within))

    def point_solution(self, front_id: str, point_id: int, *, zeros: bool = True) -> Solution:
        """The variables and constraints at one of a front's points."""
        path = path_of(Front, front_id, "points", str(point_id), "solution")
        return Solution.model_validate_json(self._http.request("GET", path, zeros=zeros).content)

    def start_from(
        self,
        front: Front,
        point: FrontPoint,
        method: str | None = None,
        options: Mapping[str, Any] | None = None,
        *,
        wait: Wait = True,
    ) -> Session:
        """Open a session whose first plan is that point. The method needs to have the option `start`."""
        options = {**(options or {}), "start": point.objectives}
        body = {"problem_id": front.problem_id, "method": method, "options": options}
        return self._work(Session, "POST", path_of(Session), wait, body=body)

    def export_front(self, front_id: str, format: FrontFormat = "csv", *, variables: bool = False) -> bytes:
        """A row for each point, as a file. `variables` adds a column for each variable."""
        return self._http.request("GET", path_of(Front, front_id, "export"), format=format, variables=variables).content
