"""Find the handler for a subproblem, and run it."""

import logging
import pkgutil
from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from typing import Any, get_type_hints

from stemwise.errors import StemwiseError, quote
from stemwise.subproblem import Result, Subproblem
from stemwise_worker import handlers
from stemwise_worker.workspace import Workspace

log = logging.getLogger(__name__)


@cache
def handler_for(kind: str) -> tuple[type[Subproblem], Callable[[Any, Workspace], Result]]:
    if kind not in {module.name for module in pkgutil.iter_modules(handlers.__path__)}:
        raise StemwiseError("unsupported", f"this worker cannot solve a {quote(kind)} job; upgrade it")
    solve = import_module(f"{handlers.__name__}.{kind}").solve
    return get_type_hints(solve)["subproblem"], solve


def dispatch(subproblem: Mapping[str, Any], workspace: Workspace) -> Result:
    """Always gives a result: a fault becomes a failed one."""
    try:
        subproblem_type, solve = handler_for(subproblem["kind"])
        return solve(subproblem_type.model_validate(subproblem), workspace)
    except StemwiseError as error:
        if error.code == "unavailable":
            raise
        return Result.failure(error)
    except MemoryError:
        return Result.failure(StemwiseError("memory_limit", "the worker ran out of memory on this job"))
    except Exception:
        log.exception("job %s raised", workspace.job_id)
        detail = f"the worker met an internal error; its log has the details under job {workspace.job_id}"
        return Result.failure(StemwiseError("internal_error", detail))
