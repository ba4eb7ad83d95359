"""Branch and bound on a thread of its own, with neighbourhood search beside it. Each takes the other's incumbents."""

import threading
import time
from collections import deque
from collections.abc import Sequence

import numpy as np

from stemwise.problem.model import Vector
from stemwise.runtime.processes import lower_thread_priority
from stemwise_worker.clock import Clock
from stemwise_worker.integer.improving import Improver, guide
from stemwise_worker.integer.incumbents import Incumbents
from stemwise_worker.solvers import highs, highspy
from stemwise_worker.solvers.program import LinearProgram, SolverResult

THREAD = "branch and bound"

_TICK_SECONDS = 0.05
_LAST_WORD_SECONDS = 0.03
_LEAST_SECONDS = 0.02
"""With less time than this and a plan, a stage is not begun."""
_PATIENCE = {True: 0.03, False: 0.25}
"""Seconds for which branch and bound runs alone, with a deadline and without. Most small programs end in them."""
_DUTY = {True: 0.5, False: 0.08}
"""The share of a core that neighbourhood search may take while it finds nothing, likewise."""
_CREDIT = {True: 0.7, False: 0.3}
"""The seconds that it may take beyond that after each plan that it has found, likewise."""
_SHORT_LIMIT = 60.0
"""Seconds. For these two, a time limit up to this counts as a deadline."""
_BEHIND = 5
"""With a deadline and too few cores, branch and bound is this much nicer where flips find plans faster than it."""
_HELP_SECONDS, _HELP_SHARE = 2.0, 0.2
"""Without a deadline, idle workers help until no plan has come for so long, and for this share of the search."""


class _Tree:
    """A branch and bound that runs on a thread. HiGHS can be deaf for seconds, so nobody waits for it to stop."""

    def __init__(self, program: LinearProgram, clock: Clock, gap: float, hint: Vector | None, *, behind: bool) -> None:
        self.bound, self.outcome = np.inf, SolverResult("failed", detail="HiGHS raised an error")
        self.finds, self.offers = deque[Vector](maxlen=1), deque[Vector](maxlen=1)
        self.done, self.abandoned, self._clock = threading.Event(), False, clock
        threading.Thread(target=self._run, args=(program, gap, hint, behind), name=THREAD, daemon=True).start()

    def _run(self, program: LinearProgram, gap: float, hint: Vector | None, behind: bool) -> None:
        if behind:
            lower_thread_priority(_BEHIND)
        small = highspy.FOR_SMALL_PROGRAMS if highs.is_small(program) else {}
        try:
            self.outcome = highspy.branch_and_bound(program, highs.integer_options(program, gap) | small, hint, self)
        finally:
            self.done.set()

    def found(self, x: Vector) -> None:
        self.finds.append(x)

    def offer(self) -> Vector | None:
        return self.offers.pop() if self.offers else None

    def seconds(self, bound: float) -> float:
        self.bound = min(self.bound, bound)
        return 0.0 if self.abandoned else self._clock.left


class Search:
    """Serves the stages of one formulation, whose `costs` these are, in turn."""

    def __init__(self, incumbents: Incumbents, costs: Sequence[Vector], gap: float) -> None:
        self.incumbents, self.gap, self._costs = incumbents, gap, costs
        self.stage, self.first_bound = 0, np.inf

    def solve(self, program: LinearProgram, clock: Clock, hint: Vector | None) -> SolverResult:
        """The solver's word, unchecked. The program has the formulation's columns, but any rows and bounds."""
        improver = Improver(program, guide([program.cost, *self._costs[self.stage + 1 :]]), self.incumbents)
        improver.begin(hint, clock)
        if improver.best is not None and clock.left < _LEAST_SECONDS:
            return SolverResult("stopped", improver.best)
        # A small program starts cold, so that which of several optima it ends with does not depend on other jobs.
        cold = highs.is_small(program) and not clock.hurried
        tree = _Tree(program, clock, self.gap, hint if cold else improver.best, behind=clock.hurried and improver.flips)
        try:
            if not tree.done.wait(_PATIENCE[clock.hurried]):
                self._improve(tree, improver, clock)
        finally:
            tree.abandoned = True
        outcome = tree.outcome if tree.done.wait(_LAST_WORD_SECONDS) else SolverResult("stopped")
        if outcome.status not in ("stopped", "optimal"):
            return outcome
        bound, best = min(outcome.bound, tree.bound, improver.bound), improver.best
        found = outcome.x if outcome.x.size else tree.finds.pop() if tree.finds else None
        if best is None or (found is not None and (outcome.status == "optimal" or improver.beaten_by(found))):
            best = found
        return SolverResult(outcome.status, outcome.x if best is None else best, bound=bound, detail=outcome.detail)

    def _improve(self, tree: _Tree, improver: Improver, clock: Clock) -> None:
        hurried, offered = clock.hurried or clock.seconds <= _SHORT_LIMIT, None
        started = improved = next_step = time.monotonic()
        credit = _CREDIT[hurried]

        def go_on() -> bool:
            return not tree.done.is_set() and clock.left > 0

        while go_on():
            now, before = time.monotonic(), improver.best
            helped = hurried or now - improved < max(_HELP_SECONDS, _HELP_SHARE * (now - started))
            bound = self.first_bound if self.stage else min(tree.bound, improver.bound)
            if tree.finds:
                improver.take(tree.finds.pop(), clock)
            self.incumbents.share(self.stage, bound, wants_help=helped)
            improver.look_in_archive()
            if improver.best is not None and improver.best is not offered:
                tree.offers.append(offered := improver.best)
            if now < next_step:
                tree.done.wait(min(_TICK_SECONDS, max(clock.left, 0.0)))
            elif improver.step(clock, go_on):
                credit = _CREDIT[hurried]
            else:
                credit -= (spent := time.monotonic() - now)
                next_step = now + spent / _DUTY[hurried] if credit < 0 and improver.best is not None else now
            if improver.best is not before:
                improved = time.monotonic()
