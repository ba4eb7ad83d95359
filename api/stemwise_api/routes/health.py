"""Probes."""

from typing import Literal

from fastapi import APIRouter
from pydantic import BaseModel

from stemwise.errors import StemwiseError
from stemwise_api.service import ServiceDependency

router = APIRouter(tags=["health"])


class Health(BaseModel):
    status: Literal["ok"] = "ok"


class Readiness(Health):
    workers: int


@router.get("/healthz")
async def live() -> Health:
    """The API's process answers."""
    return Health()


@router.get("/readyz")
def ready(service: ServiceDependency) -> Readiness:
    """Redis and at least one worker answer."""
    if not (workers := service.store.jobs.census().workers):
        raise StemwiseError("unavailable", "no worker is running")
    return Readiness(workers=workers)
