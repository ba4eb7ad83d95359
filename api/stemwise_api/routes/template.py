"""A table to write a model into."""

from fastapi import APIRouter, Response

from stemwise.formats.table.template import TemplateFormat, write_template
from stemwise_api.routes.downloads import download, file_responses
from stemwise_api.service import Tenant

router = APIRouter(prefix="/v1/template", tags=["problems"])


@router.get("", response_class=Response, responses=file_responses("xlsx", "csv"))
def read_template(tenant: Tenant, format: TemplateFormat = "xlsx") -> Response:
    """A small model in the plain layout, to write over and send to `POST /v1/problems`."""
    return download(write_template(format), "stemwise", "template", format)
