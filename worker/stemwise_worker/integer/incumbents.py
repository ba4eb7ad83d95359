"""The archive in the columns of one formulation: where a search starts, and what it hands on."""

import time

import numpy as np

from stemwise.problem.model import Model, Vector
from stemwise.subproblem import Optimise
from stemwise.subproblem.archive import SearchState
from stemwise.subproblem.ranking import Scores, score
from stemwise_worker.linear.feasibility import is_feasible
from stemwise_worker.linear.formulation import Formulation
from stemwise_worker.workspace import Workspace

_NEWS_SECONDS, _LOOK_SECONDS, _STATE_SECONDS = 0.05, 0.1, 0.5
"""How often at most the store is given new plans, asked for those of others, and told of the search."""


def _neighbourhood_sizes(model: Model) -> dict[str, float]:
    """How many integers each kind of neighbourhood frees. What one job learns of a model serves the next."""
    return {}


class Incumbents:
    """If the subproblem `leads`, it is the job's own, and its bound is the job's."""

    def __init__(self, subproblem: Optimise, formulation: Formulation, workspace: Workspace, *, leads: bool) -> None:
        self.subproblem, self.formulation, self.archive = subproblem, formulation, workspace.archive
        self._noise, self._clock, self._leads = workspace.loaded.senses.noise, workspace.clock, leads
        self.sizes = workspace.loaded.derived(_neighbourhood_sizes)
        self._best: tuple[str, Vector] | None = None
        self._exchanged, self._told = time.monotonic(), -np.inf

    def best(self) -> Vector | None:
        """The columns of the best plan that fits. It is the same array for as long as that is the same plan."""
        while (known := self.archive.known) and (at := self._scores([each.gains for each in known]).best) is not None:
            if not self._best or self._best[0] != known[at].plan:
                if (plan := self.archive.plan(known[at].plan)) is None:
                    continue
                self._best = known[at].plan, self.columns(plan)
            self._clock.note_plan()
            return self._best[1]
        return None

    def others(self, count: int) -> list[Vector]:
        """The columns of the last few plans that jobs ended with, whether they fit or not."""
        names = [each.plan for each in self.archive.known if each.final][-count:]
        return [self.columns(plan) for plan in map(self.archive.plan, names) if plan is not None]

    def columns(self, plan: Vector) -> Vector:
        gains = self.formulation.layout.gains(plan).tolist()
        return self.formulation.columns(plan, self._scores([gains]).extras[0])

    def add(self, x: Vector) -> Vector | None:
        """Archive the plan of a solver's point, and give its columns. None if it is no plan of the user's model."""
        layout = self.formulation.layout
        if not is_feasible(layout, plan := layout.plan(x)):
            return None
        self.archive.add(plan, layout.gains(plan).tolist())
        if not self.formulation.meets_own_rows(columns := self.columns(plan)):
            return None
        self._clock.note_plan()
        return columns

    def share(self, stage: int | None = None, bound: float = np.inf, *, wants_help: bool = False) -> None:
        """Exchange plans if it is time to. With a `stage`, also tell of the search; `bound` is the first stage's."""
        now, search = time.monotonic(), None
        if now - self._exchanged < (_NEWS_SECONDS if self.archive.has_news else _LOOK_SECONDS):
            return
        if stage is not None and now - self._told > _STATE_SECONDS:
            stored, stages = self.archive.search, self.subproblem.stages
            value = self.formulation.value(stages[0], bound) if self._leads and stages else stored and stored.bound
            search = SearchState(subproblem=self.subproblem, stage=stage, bound=value, wants_help=wants_help)
            self._told = now
        self.archive.exchange(search)
        self._exchanged = time.monotonic()

    def _scores(self, gains: list[list[float]]) -> Scores:
        return score(self.subproblem, np.array(gains), self._noise)
