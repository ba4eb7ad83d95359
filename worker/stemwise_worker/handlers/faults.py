"""Turn what a handler raises into a failed result."""

import logging
from collections.abc import Callable

from stemwise.errors import StemwiseError
from stemwise.subproblem import Result

log = logging.getLogger(__name__)


def guarded(solve: Callable[[], Result], job_id: str) -> Result:
    """Only an outage of the store is raised, since it says nothing about the job."""
    try:
        return solve()
    except StemwiseError as error:
        if error.code == "unavailable":
            raise
        return Result.failure(error)
    except MemoryError:
        return Result.failure(StemwiseError("memory_limit", "the worker ran out of memory on this job"))
    except Exception:
        log.exception("job %s raised", job_id)
        detail = f"the worker met an internal error; its log has the details under job {job_id}"
        return Result.failure(StemwiseError("internal_error", detail))
