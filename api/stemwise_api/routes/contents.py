"""What was read from a model's file."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from stemwise.formats.writing import WRITTEN_FORMATS, write_model
from stemwise.pages import Page
from stemwise.problem.contents import Constraint, Variable, constraints_of, variables_of
from stemwise.problem.model import Model
from stemwise.problem.schema import LONGEST_NAME
from stemwise_api.routes.downloads import download, file_responses
from stemwise_api.service import Limit, Offset, Service, ServiceDependency, Tenant

router = APIRouter(prefix="/v1/problems", tags=["problems"])

Search = Annotated[str, Query(max_length=LONGEST_NAME, description="A part of the name, in any letter case.")]
Terms = Annotated[int, Query(ge=0, le=1000, description="How many of each constraint's coefficients to give.")]


@router.get("/{id}/variables")
def list_variables(
    id: str, service: ServiceDependency, tenant: Tenant, search: Search = "", offset: Offset = 0, limit: Limit = 50
) -> Page[Variable]:
    """In declared order, each with its bounds, its type and its coefficients in the objectives."""
    return variables_of(_model(service, tenant, id), search, offset=offset, limit=limit)


@router.get("/{id}/constraints")
def list_constraints(
    id: str,
    service: ServiceDependency,
    tenant: Tenant,
    search: Search = "",
    offset: Offset = 0,
    limit: Limit = 50,
    terms: Terms = 20,
) -> Page[Constraint]:
    """In declared order, each with its limits and its first coefficients."""
    return constraints_of(_model(service, tenant, id), search, offset=offset, limit=limit, terms=terms)


@router.get("/{id}/export", response_class=Response, responses=file_responses(*WRITTEN_FORMATS))
def export_problem(
    id: str,
    service: ServiceDependency,
    tenant: Tenant,
    format: Literal["json", "yaml", "lp", "mps", "csv", "xlsx"] = "json",
    single_objective: Annotated[
        str | None, Query(description="The one objective to write, for solvers that read no more.")
    ] = None,
) -> Response:
    """The model as a file that reads back as the same model."""
    content = write_model(_model(service, tenant, id), format, single_objective=single_objective)
    return download(content, "problem", id, format)


def _model(service: Service, tenant: str, id: str) -> Model:
    """The store is asked first, because the cache may still hold a model that was deleted."""
    return service.models.get(tenant, service.store.problems.get(tenant, id).id)
