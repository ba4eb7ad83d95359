"""Metrics for Prometheus."""

from fastapi import APIRouter
from fastapi.responses import PlainTextResponse

from stemwise_api.service import ServiceDependency

router = APIRouter(tags=["health"])


@router.get("/metrics", response_class=PlainTextResponse)
def read_metrics(service: ServiceDependency) -> PlainTextResponse:
    """Totals over all tenants, in Prometheus's text format. They name no tenant and no model."""
    return PlainTextResponse(service.metrics.text(), media_type="text/plain; version=0.0.4")
