"""Field types for options and actions. They check names against the model, and list them in the JSON Schema."""

from collections.abc import Mapping
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, ValidationInfo

from stemwise.errors import StemwiseError, describe, quote, unknown
from stemwise.problem.summary import Problem

T = TypeVar("T")
M = TypeVar("M", bound=BaseModel)

_MARK = "x-objectives"


class Fields(BaseModel):
    """What a user fills in: an unknown field is an error."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


def _known(name: str, info: ValidationInfo) -> str:
    if info.context and name not in info.context:
        raise ValueError(unknown("objective", name, info.context))
    return name


def _known_keys(values: dict[str, T], info: ValidationInfo) -> dict[str, T]:
    for name in values:
        _known(name, info)
    return values


def _complete(values: dict[str, T], info: ValidationInfo) -> dict[str, T]:
    _known_keys(values, info)
    if missing := [name for name in info.context or () if name not in values]:
        raise ValueError(f"give a value for {', '.join(map(quote, missing))} too")
    return values


Number = Annotated[float, Field(strict=True, ge=-1e30, le=1e30)]
Positive = Annotated[float, Field(strict=True, gt=0, le=1e30)]
NonNegative = Annotated[float, Field(strict=True, ge=0, le=1e30)]
ObjectiveName = Annotated[str, AfterValidator(_known), Field(json_schema_extra={_MARK: "name"})]
SomeObjectives = Annotated[dict[str, T], AfterValidator(_known_keys), Field(json_schema_extra={_MARK: "some"})]
AllObjectives = Annotated[dict[str, T], AfterValidator(_complete), Field(json_schema_extra={_MARK: "all"})]


def read_fields(form: type[M], data: Mapping[str, Any], problem: Problem, *, code: str, within: str = "") -> M:
    """Check a user's fields against the form and the problem's objectives."""
    for name in data:
        if name not in form.model_fields:
            raise StemwiseError(code, f"{within + ': ' if within else ''}{unknown('field', name, form.model_fields)}")
    try:
        return form.model_validate(data, context=problem.names)
    except ValidationError as error:
        raise StemwiseError(code, describe(error, within=within)) from None


def with_names(schema: Any, names: list[str]) -> Any:
    """A copy of a JSON Schema in which fields that take objectives list them."""
    if isinstance(schema, list):
        return [with_names(item, names) for item in schema]
    if not isinstance(schema, dict):
        return schema
    schema = {key: with_names(value, names) for key, value in schema.items()}
    if schema.get(_MARK) == "name":
        schema["enum"] = names
    elif _MARK in schema:
        schema["properties"] = dict.fromkeys(names, schema["additionalProperties"])
        schema["additionalProperties"] = False
        if schema[_MARK] == "all":
            schema["required"] = names
    return schema
