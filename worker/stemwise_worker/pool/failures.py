"""What a job delivers when its solving process had to be stopped, or kept dying."""

from stemwise.errors import StemwiseError
from stemwise.runs.batch import ScenarioOutcome
from stemwise.store.jobs import Delivery, Job
from stemwise.subproblem import Result
from stemwise.subproblem.scenarios import Scenarios

MOST_DEATHS = 3


def crashed() -> StemwiseError:
    return StemwiseError(
        "worker_lost",
        f"the worker died during each of {MOST_DEATHS} attempts at this step, most often for lack of memory; "
        "retry it on a larger worker, or with a smaller model",
    )


def over_memory(megabytes: int) -> StemwiseError:
    return StemwiseError(
        "memory_limit", f"the solver needed more than the {megabytes:,} MB that STEMWISE_MEMORY_LIMIT_MB allows"
    )


def failed_delivery(job: Job, error: StemwiseError) -> Delivery:
    """In a batch only the scenario that is to blame fails, once solving one at a time has shown which that is."""
    assert job.spec is not None
    if job.spec.subproblem["kind"] != "scenarios":
        return Delivery(Result.failure(error))
    scenarios, items = Scenarios.model_validate(job.spec.subproblem), {}
    rest: Scenarios | None = scenarios.model_copy(update={"careful": True})
    if rest and (scenarios.careful or job.deaths):
        items, rest = {scenarios.start: ScenarioOutcome(error=error.info).item}, rest.after_one()
    return Delivery(Result(status="optimal"), items=items, rest=rest.model_dump(mode="json") if rest else None)
