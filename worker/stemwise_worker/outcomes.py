"""The results for a solve that found no plan, worded once for every solver."""

import logging

from stemwise.errors import StemwiseError, infeasible_model, quote
from stemwise.problem.model import Model
from stemwise.subproblem import Optimise, Result

log = logging.getLogger(__name__)


def infeasible(subproblem: Optimise) -> Result:
    if subproblem.may_fail:
        return Result(status="infeasible")
    if subproblem.floors:
        error = StemwiseError("unattainable", "no plan reaches the levels that this step asks for")
    else:
        error = infeasible_model()
    return Result(status="infeasible", error=error.info)


def unbounded(subproblem: Optimise, model: Model, index: int) -> Result:
    objective = model.objectives[index]
    error = StemwiseError(
        "unbounded_objective",
        f"objective {quote(objective.name)} is unbounded: it can {'rise' if objective.sense == 'max' else 'fall'} "
        "without limit; add a constraint or a bound that stops it"
        + ", or upload the model with `drop_objective` (--drop-objective) if it is no objective"
        * (index > 0),
        {"objective": objective.name},
    )
    return Result(status="unbounded", objective=index, error=None if subproblem.may_fail else error.info)


def solver_error(detail: str, reason: str) -> StemwiseError:
    """`reason` is what the solvers themselves said. It goes to the log, and to the error's `data`."""
    log.warning("%s", detail, extra={"fields": {"reason": reason}})
    return StemwiseError("solver_error", detail, {"reason": reason})


def out_of_time(seconds: float) -> StemwiseError:
    return StemwiseError(
        "time_limit", f"no plan was found within the time limit of {seconds:g} s; retry with a larger time_limit"
    )
