"""Batches of payoff tables."""

from functools import partial
from typing import Annotated, Literal

from fastapi import Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from stemwise.pages import Page
from stemwise.reports.batch import BatchFormat, BatchSummary, export_batch, summarise_batch
from stemwise.runs.base import Run
from stemwise.runs.batch import KIND, Batch, BatchItem, BatchState
from stemwise.store.runs import InitialData
from stemwise_api.routes import samples
from stemwise_api.routes.downloads import download, file_responses
from stemwise_api.routes.runs import perform, work_router
from stemwise_api.service import Limit, Offset, ServiceDependency, Tenant, Wait
from stemwise_api.uploads.batches import BatchReader, batch_of_problems
from stemwise_api.uploads.receiving import file_body, parse_aside, receive_file

router = work_router(KIND, "batches")

_BODY = file_body({"schema": {"$ref": "#/components/schemas/BatchRequest"}, "example": samples.BATCH})
_WITH_A_FILE = Query(description="As in the JSON body, for when the body is a file of scenarios.")


@router.post("", status_code=201, openapi_extra=_BODY)
async def start_batch(
    request: Request,
    service: ServiceDependency,
    tenant: Tenant,
    problem_id: Annotated[str | None, _WITH_A_FILE] = None,
    worst: Annotated[bool | None, _WITH_A_FILE] = None,
    time_limit: Annotated[float | None, _WITH_A_FILE] = None,
    gap: Annotated[float | None, _WITH_A_FILE] = None,
    answer_within: Annotated[float | None, _WITH_A_FILE] = None,
    format: Annotated[str | None, Query(description="json, yaml, csv or xlsx.")] = None,
    filename: Annotated[str | None, Query(description="Tells the format, where `format` is left out.")] = None,
    encoding: Annotated[str | None, Query(description="The text's encoding, where it is ambiguous.")] = None,
    decimal: Annotated[Literal["point", "comma"] | None, Query(description="The decimal mark, likewise.")] = None,
    wait: Wait = 0,
) -> Batch:
    """Solve a payoff table for each scenario or problem. Every scenario is checked before any work starts."""
    upload = await receive_file(request, service.limits)
    given = {
        "problem_id": problem_id,
        "worst": worst,
        "time_limit": time_limit,
        "gap": gap,
        "answer_within": answer_within,
    }
    fields = {name: value for name, value in given.items() if value is not None}
    file = (format, filename or upload.filename, encoding, decimal)
    reader = BatchReader(service.limits, fields, *file)
    asked = await parse_aside(reader.request, upload.data)
    ids = asked.problem_ids or [asked.problem_id or ""]
    problems = await run_in_threadpool(service.store.problems.get_many, tenant, ids)
    if asked.problem_ids:
        batch = await run_in_threadpool(batch_of_problems, asked, problems)
    else:
        model = await run_in_threadpool(service.models.get, tenant, ids[0])
        batch = await parse_aside(partial(reader.scenarios, model), upload.data)
    state = BatchState(total=batch.chunks.total, starts=batch.chunks.starts, worst=asked.worst, warnings=batch.warnings)
    initial = InitialData(problems=ids, blobs=batch.chunks.blobs)

    def start() -> Run:
        return service.orchestrator.start(tenant, KIND.name, problems[0], state, asked, initial)

    return await perform(service, KIND, start, wait)


@router.get("/{id}/results")
def read_results(
    id: str, service: ServiceDependency, tenant: Tenant, offset: Offset = 0, limit: Limit = 100
) -> Page[BatchItem]:
    """The scenarios in the order given, solved or not, so that a page keeps its place while the batch runs."""
    run = service.run(tenant, KIND.name, id)
    items = list(service.store.batches.items(run, slice(offset, offset + limit)))
    return Page(items=items, total=KIND.state(run).total, offset=offset, limit=limit)


@router.get("/{id}/summary")
def read_summary(id: str, service: ServiceDependency, tenant: Tenant) -> BatchSummary:
    return summarise_batch(service.store.batches.items(service.run(tenant, KIND.name, id)))


@router.get("/{id}/export", response_class=Response, responses=file_responses("csv", "xlsx", "jsonl"))
def export_results(id: str, service: ServiceDependency, tenant: Tenant, format: BatchFormat = "csv") -> Response:
    """A row or line for each scenario. The workbook has the summary as a second sheet."""
    run = service.run(tenant, KIND.name, id)
    content = export_batch(lambda: service.store.batches.items(run), format, worst=KIND.state(run).worst)
    return download(content, KIND.name, run.id, format)
