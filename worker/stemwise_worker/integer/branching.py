"""One stage of a mixed-integer solve: round and judge the solver's point, and branch on an integer that leaks.

An integer leaks if it is whole only to the solver's tolerance, and a big-M makes the rest count: with M = 1e10, a depot
that is open by 1e-8 ships 100 units.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, vstack

from stemwise.problem.model import Vector
from stemwise_worker.clock import Clock
from stemwise_worker.integer.rounding import leaks, polish
from stemwise_worker.integer.tightening import big_m, is_beyond_doubles, tightened
from stemwise_worker.linear.feasibility import is_feasible
from stemwise_worker.linear.formulation import Formulation
from stemwise_worker.solvers.program import LinearProgram, SolverResult
from stemwise_worker.tolerances import BIG_M, HOLD, INTEGRAL, MEETS_BOUND, MEETS_BOUND_IF_HARD

Solver = Callable[[LinearProgram, Vector | None, bool], SolverResult]
"""Takes a program, a hint, and whether a denial needs a second opinion."""

_MOST_SOLVES = 200
_WORTH_A_SOLVE = 10.0
"""A program is solved again if a new plan lets its big-M shrink by this factor."""


@dataclass(frozen=True, eq=False)
class Stage:
    """A cost, and the step in which it moves; 0 if it has none."""

    formulation: Formulation
    cost: Vector
    step: float

    def floor(self, x: Vector) -> float:
        """The least that later stages must keep of this plan's value."""
        return float(self.cost @ x) - self._margin(HOLD, x)

    def reaches(self, x: Vector, bound: float, share: float | None = None) -> bool:
        share = share or (MEETS_BOUND_IF_HARD if self.formulation.layout.hard else MEETS_BOUND)
        return bool(bound - self.cost @ x <= self._margin(share, x))

    def held(self, program: LinearProgram, x: Vector) -> LinearProgram:
        """The program with a row that keeps this plan's value."""
        matrix = vstack([program.matrix, csr_array(self.cost[None, :])], format="csr")
        lower, upper = np.append(program.lower, self.floor(x)), np.append(program.upper, np.inf)
        return replace(program, matrix=matrix, lower=lower, upper=upper)

    def _margin(self, share: float, x: Vector) -> float:
        return min(share * max(1.0, float(np.abs(self.cost) @ np.abs(x))), self.step / 2 or np.inf)


class Branching:
    """`best` is a judged plan, and `bound` the highest that the solver left open.

    Without `settled`, some part has no answer. With `doubtful`, a part's answer rests on numbers too far apart.
    """

    def __init__(
        self, stages: Sequence[Stage], costs: Sequence[Vector], clock: Clock, solver: Solver, best: SolverResult | None
    ) -> None:
        """The last of `stages` is to be solved. `costs` are those of all stages and ties, for the continuous rest."""
        *self._earlier, self._stage = stages
        self._costs, self._clock, self._solver, self._start = costs, clock, solver, best
        self._formulation = self._stage.formulation
        self.best, self.bound, self.settled, self.doubtful = best, -np.inf, True, False
        self.ending = SolverResult("infeasible")
        """Why there is no plan, or that the stage is unbounded."""

    def run(self, program: LinearProgram, known_feasible: bool) -> None:
        nodes, solves = [(replace(program, cost=self._stage.cost), np.inf)], 0
        while nodes and self.ending.status != "unbounded":
            node, ceiling = nodes.pop()
            if self.best and self._stage.reaches(self.best.x, ceiling):
                continue
            if solves and (self._clock.left <= 0 or solves >= _MOST_SOLVES):
                ending = _OUT_OF_TIME if self._clock.left <= 0 else _LEAKING
                self._give_up(ending, ceiling)
                continue
            nodes += self._solve(node, ceiling, not solves and (known_feasible or bool(self.best)), solves > 0)
            solves += 1

    def _solve(
        self, node: LinearProgram, ceiling: float, feasible: bool, leaking: bool
    ) -> list[tuple[LinearProgram, float]]:
        """The nodes that take this one's place, the most promising last."""
        hard = self._formulation.layout.hard
        program = self._tightened(node) if hard or leaking else node
        if program is None and not feasible:
            return []
        program = program or node
        start = self.best.x if self.best else None
        usable = start is not None and not (leaking and program.violation(start) > INTEGRAL)
        outcome = self._solver(program, start if usable else None, feasible or (hard and not leaking))
        largest, doubtful = (big_m(program), is_beyond_doubles(program)) if hard else (0.0, False)
        if not outcome.x.size:
            self.doubtful |= doubtful
            if outcome.status != "infeasible" or feasible:
                self._give_up(
                    _OUT_OF_TIME if outcome.status == "stopped" else outcome,
                    min(ceiling, outcome.bound) if outcome.status == "stopped" else ceiling,
                )
            return []
        value, before = float(self._stage.cost @ outcome.x), self.best
        bound = max(value, outcome.bound) if np.isfinite(outcome.bound) or outcome.status != "optimal" else value
        columns, sides = leaks(node, outcome.x)
        reached = self._offer(outcome.x, value)
        if not reached and columns.size:
            mended = np.where(node.integer, np.rint(outcome.x), outcome.x)  # type: ignore[arg-type]
            mended[columns] += sides
            self._offer(mended, value)
        if largest >= BIG_M and self.best is not before and self._clock.left > 0:
            tighter = self._tightened(node)
            if tighter and _WORTH_A_SOLVE * big_m(tighter) <= largest:
                return [(node, np.inf)]
        reached = reached or bool(self.best and self._stage.reaches(self.best.x, value))
        if not reached and columns.size:
            self.doubtful |= doubtful
            return [(child, bound) for child in _children(node, int(columns[0]), outcome.x, sides[0])]
        self.doubtful |= doubtful
        if not reached or outcome.status != "optimal":
            self._give_up(_INACCURATE if outcome.status == "optimal" else _OUT_OF_TIME, bound)
        elif self.best and not self._stage.reaches(self.best.x, bound - max(0.0, value - self._value)):
            self._give_up(SolverResult("stopped", unproved="gap"), bound)
        return []

    @property
    def _value(self) -> float:
        return float(self._stage.cost @ self.best.x) if self.best else -np.inf

    def _give_up(self, outcome: SolverResult, bound: float) -> None:
        self.settled, self.ending = False, outcome
        self.bound = max(self.bound, bound)

    def _tightened(self, node: LinearProgram) -> LinearProgram | None:
        """Only plans as good as the best matter, which bounds variables that the model leaves open."""
        return tightened(node, self._stage.held(node, self.best.x) if self.best else node)

    def _offer(self, x: Vector, value: float) -> bool:
        """Keep the plan with these integers if it is no worse than the best. True if it has the solver's `value`."""
        program, layout = self._formulation.program, self._formulation.layout
        same = self.best and np.array_equal(np.rint(x[program.integer]), self.best.x[program.integer])
        plan = self.best if self.best and same else polish(program, x, self._costs, self._clock)
        if plan.status == "unbounded":
            self.ending = plan
        if not plan.found or not self._is_plan(plan.x):
            return False
        if self._start and not all(each.reaches(plan.x, float(each.cost @ self._start.x)) for each in self._earlier):
            return False
        if self._stage.cost @ plan.x >= self._value:
            self.best = plan
        if self._stage.reaches(plan.x, value):
            return True
        # The solver may spend the margin of earlier stages, and polishing takes that back.
        rounded = np.where(program.integer, np.rint(x), x)  # type: ignore[arg-type]
        if layout.hard and not (self._earlier and self._stage.reaches(plan.x, value, MEETS_BOUND)):
            return False
        return self._stage.reaches(rounded, value) and not leaks(program, x)[0].size

    def _is_plan(self, x: Vector) -> bool:
        layout = self._formulation.layout
        return self._formulation.meets_own_rows(x) and is_feasible(layout, layout.plan(x))


_OUT_OF_TIME = SolverResult("stopped", unproved="time")
_LEAKING = SolverResult("failed", detail=f"integers still leaked through a big-M after {_MOST_SOLVES} solves")
_INACCURATE = SolverResult("failed", detail="with its integers rounded, the solver's plan breaks a row or loses value")


def _children(node: LinearProgram, column: int, x: Vector, side: float) -> Iterator[LinearProgram]:
    """The integer below its rounded value, at it and above it. The side that mends the row comes last."""
    whole = float(np.rint(x[column]))
    parts = [(-np.inf, whole - 1), (whole, whole), (whole + 1, np.inf)]
    for least, most in parts if side > 0 else parts[::-1]:
        lower, upper = node.lower.copy(), node.upper.copy()
        lower[column], upper[column] = max(lower[column], least), min(upper[column], most)
        if lower[column] <= upper[column]:
            yield replace(node, lower=lower, upper=upper)
