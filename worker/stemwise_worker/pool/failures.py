"""What a job delivers when its solving process had to be stopped, or kept dying."""

import signal

from stemwise.errors import StemwiseError
from stemwise.payoff.frame import Senses
from stemwise.runs.batch import ScenarioOutcome
from stemwise.runtime.processes import memory_megabytes
from stemwise.store import Store
from stemwise.store.jobs import Delivery, Job
from stemwise.subproblem import Result
from stemwise.subproblem.anytime import cut_short
from stemwise.subproblem.scenarios import Scenarios

MOST_DEATHS = 15
OWN_FAULT = 5
"""A death that the job seems to have caused counts as so many, so the third gives it up."""
_HEAVY = 0.25
"""Of the memory that the machine or container has."""


def blame(megabytes: float, exit_code: int = -signal.SIGKILL) -> int:
    """How many deaths the end of a solving process counts as. Only a kill from outside is bad luck."""
    return OWN_FAULT if exit_code != -signal.SIGKILL or megabytes > _HEAVY * memory_megabytes() else 1


def crashed() -> StemwiseError:
    return StemwiseError(
        "worker_lost",
        "the worker died during every attempt at this step, most often for lack of memory; "
        "retry it on a larger worker, or with a smaller model",
    )


def over_memory(megabytes: int) -> StemwiseError:
    return StemwiseError(
        "memory_limit", f"the solver needed more than the {megabytes:,} MB that STEMWISE_MEMORY_LIMIT_MB allows"
    )


def late_delivery(store: Store, job: Job) -> Delivery | None:
    """What a job gives without its solver when it is out of time. None if it has nothing, and must go on or fail."""
    assert job.spec is not None
    if job.spec.when_due == "drop":
        return Delivery(Result.failure(StemwiseError("time_limit", "the answer was due before this step had one")))
    if job.spec.when_due == "go_on" or job.spec.subproblem["kind"] == "scenarios":
        return None
    if not ((stored := store.archives.exchange(job)) and (found := store.runs.find(job.run))):
        return None
    bound, blobs = stored.search.bound if stored.search else None, dict[str, bytes]()
    result = cut_short(job.spec.subproblem, stored.known, Senses(found[0].problem).noise, bound)
    return Delivery(result, blobs) if result and (result := store.archives.kept(job.run, result, blobs)) else None


def failed_delivery(job: Job, error: StemwiseError) -> Delivery:
    """In a batch only the scenario that is to blame fails, once solving one at a time has shown which that is."""
    assert job.spec is not None
    if job.spec.subproblem["kind"] != "scenarios":
        return Delivery(Result.failure(error))
    scenarios, items = Scenarios.model_validate(job.spec.subproblem), {}
    rest: Scenarios | None = scenarios.model_copy(update={"careful": True})
    if rest and (scenarios.careful or job.deaths):
        items, rest = {scenarios.start: ScenarioOutcome(error=error.info).item}, rest.after_one()
    # The error is the scenario's own. In the result it would fail the whole batch.
    return Delivery(Result(status="failed"), items=items, rest=rest.model_dump(mode="json") if rest else None)
