"""The kinds of run, by the `kind` that their records store."""

from typing import Any

from stemwise.runs import batch, front, payoff, preview, pricing, session
from stemwise.runs.base import Program

RUN_KINDS: dict[str, Program[Any, Any]] = {
    "payoff": payoff.PROGRAM,
    "session": session.PROGRAM,
    "preview": preview.PROGRAM,
    "pricing": pricing.PROGRAM,
    "front": front.PROGRAM,
    "batch": batch.PROGRAM,
}
