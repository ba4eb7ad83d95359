"""Models to try."""

from fastapi import APIRouter, Response
from pydantic import BaseModel

from stemwise_api.example_library import Example, example_file, examples
from stemwise_api.routes.downloads import file_responses
from stemwise_api.service import Tenant

router = APIRouter(prefix="/v1/examples", tags=["examples"])

_YAML = "application/yaml"


class Examples(BaseModel):
    items: list[Example]


@router.get("")
def list_examples(tenant: Tenant) -> Examples:
    """Each example, with the methods and options that suit it."""
    return Examples(items=list(examples().values()))


@router.get("/{id}/model", response_class=Response, responses={200: {"content": {_YAML: {}}}})
def read_example_model(id: str, tenant: Tenant) -> Response:
    """The file to send to `POST /v1/problems`."""
    return Response(example_file(id, "model"), media_type=_YAML)


@router.get("/{id}/scenarios", response_class=Response, responses=file_responses("csv"))
def read_example_scenarios(id: str, tenant: Tenant) -> Response:
    """The file to send to `POST /v1/batches`."""
    return Response(example_file(id, "scenarios"), media_type="text/csv")
