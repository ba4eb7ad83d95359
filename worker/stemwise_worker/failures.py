"""What a job delivers when its solving process had to be stopped, or kept dying."""

from stemwise.errors import StemwiseError
from stemwise.store.jobs import Delivery, Job
from stemwise.subproblem import Result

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
    return Delivery(Result.failure(error))
