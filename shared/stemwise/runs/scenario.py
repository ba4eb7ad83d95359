"""One scenario of a batch: the rows of its tables, and a diagnosis if they fail. A worker solves them in turn."""

from collections.abc import Sequence

from stemwise.errors import ErrorInfo, StemwiseError
from stemwise.payoff.tables import Tables, advance_tables
from stemwise.payoff.unproved import unproved_warnings
from stemwise.problem.summary import Problem
from stemwise.runs.batch import ScenarioOutcome
from stemwise.steps import Solve, Solved, Start
from stemwise.subproblem import Result, Subproblem
from stemwise.subproblem.diagnosis import diagnosis_for, explained


def advance_scenario(problem: Problem, worst: bool, solved: Sequence[Result]) -> Sequence[Subproblem] | ScenarioOutcome:
    """What is left of the present round after these results, or the outcome. After an error, ask again at once."""
    step, used = advance_tables(problem, Tables(with_worst=worst), Start()), 0
    while isinstance(step, Solve):
        results = solved[used : used + len(step.subproblems)]
        for position, result in enumerate(results, used):
            if result.error:
                return _failed(problem, result.error, solved[position + 1 :])
        if len(results) < len(step.subproblems):
            return step.subproblems[len(results) :]
        used += len(results)
        try:
            step = advance_tables(problem, step.state, Solved(results))
        except StemwiseError as refusal:
            return _failed(problem, refusal.info, solved[used:])
    notes = dict.fromkeys(warning for result in solved for warning in result.warnings)
    return ScenarioOutcome(payoff=step.state.view(problem), warnings=[*unproved_warnings(problem, step.state), *notes])


def _failed(problem: Problem, error: ErrorInfo, since: Sequence[Result]) -> Sequence[Subproblem] | ScenarioOutcome:
    if since:
        return ScenarioOutcome(error=explained(error, since[0].error))
    return [diagnosis] if (diagnosis := diagnosis_for(problem, error)) else ScenarioOutcome(error=error)
