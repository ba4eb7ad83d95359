"""How the stages of a mixed-integer solve reach a solver."""

from collections.abc import Sequence

from stemwise.problem.model import Vector
from stemwise.subproblem import Form
from stemwise_worker.clock import Clock
from stemwise_worker.linear.formulation import Formulation
from stemwise_worker.solvers import highs
from stemwise_worker.solvers.program import LinearProgram, SolverResult


class Search:
    """Plain branch and bound, in which a stage may take all the time that is left."""

    def begin(self, formulation: Formulation, stages: Sequence[Form]) -> None:
        """The programs that follow are those of this formulation."""

    def begin_stage(self, stage: int, stages: int, clock: Clock) -> Clock:
        """The clock for every solve of this stage."""
        return clock

    def solve(self, program: LinearProgram, clock: Clock, gap: float, hint: Vector | None) -> SolverResult:
        """The solver's word, unchecked. The program has the formulation's columns, but any rows and bounds."""
        return highs.solve_integer(program, clock.left, gap=gap, hint=hint)
