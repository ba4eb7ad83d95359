"""The schemas of the bodies that their routes read as files, which FastAPI therefore does not see."""

from typing import Any

from pydantic import TypeAdapter

from stemwise.problem.schema import ProblemDocument
from stemwise_api.uploads.batches import BatchRequest


def document_schemas() -> dict[str, Any]:
    """For `components.schemas`."""
    schemas: dict[str, Any] = {}
    for document in (ProblemDocument, BatchRequest):
        schema = TypeAdapter(document).json_schema(ref_template="#/components/schemas/{model}")
        schemas |= schema.pop("$defs") | {document.__name__: schema}
    return schemas
