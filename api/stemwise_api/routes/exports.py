"""A session as a file."""

from fastapi import APIRouter, Response

from stemwise.problem.solution import solution
from stemwise.reports.session import SessionFormat, SessionReport, export_session
from stemwise.runs.history import history_of
from stemwise.runs.session import KIND
from stemwise_api.routes.downloads import download, file_responses
from stemwise_api.service import ServiceDependency, Tenant

router = APIRouter(prefix="/v1/sessions", tags=["sessions"])


@router.get("/{id}/export", response_class=Response, responses=file_responses("xlsx", "csv", "json"))
def export(id: str, service: ServiceDependency, tenant: Tenant, format: SessionFormat = "xlsx") -> Response:
    """The last plan, the payoff table, each decision, and each constraint's slack."""
    run, counts = service.store.runs.get(tenant, KIND.name, id)
    plan = KIND.state(run).plan
    report = SessionReport(
        **dict(KIND.view(run, counts)),
        history=history_of(service.store.runs.history(run)).items,
        solution=solution(*service.plan(run, plan)) if plan else None,
    )
    return download(export_session(report, format), KIND.name, run.id, format)
