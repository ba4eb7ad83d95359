"""What work that computes would answer if it were stopped now."""

from typing import Any, TypeVar

from pydantic import BaseModel

from stemwise.errors import StemwiseError
from stemwise.payoff.frame import Senses
from stemwise.problem.summary import Problem
from stemwise.runs.base import Round, RunKind
from stemwise.steps import Solve, Solved
from stemwise.subproblem import Optimise, Result
from stemwise.subproblem.anytime import best_known, cut_short

StateT = TypeVar("StateT", bound=BaseModel)


def up_to_date(problem: Problem, present: Round, index: int) -> Result:
    """A job's result, or if that is unproved, any better plan that other jobs have found since."""
    result = present.results[index]
    if not (result.unproved and result.gains and present.known and present.subproblems[index]["kind"] == "optimise"):
        return result
    subproblem = Optimise.model_validate(present.subproblems[index])
    return best_known(subproblem, present.known, Senses(problem).noise, found=result) or result


def if_stopped(kind: RunKind[StateT, Any], problem: Problem, state: StateT, present: Round) -> StateT | None:
    """The state at the next question, with every job that is still open answered from the archive."""
    noise, known = Senses(problem).noise, present.known
    results = [
        up_to_date(problem, present, index)
        if index in present.results
        else cut_short(subproblem, known, noise, present.bounds.get(index))
        for index, subproblem in enumerate(present.subproblems)
    ]
    while results and all(result and not result.error for result in results):
        try:
            step = kind.advance(problem, state, Solved([result for result in results if result], known, overdue=True))
        except StemwiseError:
            return None
        if not isinstance(step, Solve):
            return step.state
        if step.when_due != "best_known":
            return None
        state, results = step.state, [cut_short(each.model_dump(), known, noise, None) for each in step.subproblems]
    return None
