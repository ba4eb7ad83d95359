"""The example models, as `examples/manifest.toml` lists them."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, Field

from stemwise.errors import StemwiseError, unknown
from stemwise.formats.reading import read_model
from stemwise.problem.model import ModelKind

_IN_A_WHEEL = Path(__file__).with_name("example_files")
_FOLDER = _IN_A_WHEEL if _IN_A_WHEEL.is_dir() else Path(__file__).parents[2] / "examples"


class ExampleSession(BaseModel):
    """Fields for `POST /v1/sessions` that suit the example."""

    method: str | None = None
    options: dict[str, Any] = {}


class Example(BaseModel):
    id: str
    name: str
    description: str
    kind: ModelKind
    objectives: list[str]
    sessions: list[ExampleSession]
    has_scenarios: bool = Field(description="Whether it comes with a table of scenarios for a batch.")


class ScriptedSession(ExampleSession, extra="forbid"):
    decisions: str


class ManifestEntry(BaseModel, extra="forbid"):
    """Files are named as they are in the manifest's folder."""

    model: str
    description: str
    scenarios: str | None = None
    sessions: list[ScriptedSession] = []


@cache
def manifest() -> dict[str, ManifestEntry]:
    with (_FOLDER / "manifest.toml").open("rb") as file:
        return {example_id: ManifestEntry(**entry) for example_id, entry in tomllib.load(file).items()}


@cache
def examples() -> dict[str, Example]:
    return {example_id: _describe(example_id, entry) for example_id, entry in manifest().items()}


def example_file(example_id: str, part: Literal["model", "scenarios"]) -> bytes:
    if example_id not in manifest():
        raise StemwiseError("not_found", unknown("example", example_id, manifest()))
    if (name := getattr(manifest()[example_id], part)) is None:
        raise StemwiseError("not_found", f"the example {example_id} has no {part}")
    return (_FOLDER / name).read_bytes()


def _describe(example_id: str, entry: ManifestEntry) -> Example:
    model = read_model(example_file(example_id, "model"), filename=entry.model)
    return Example(
        id=example_id,
        name=model.name,
        description=entry.description,
        kind=model.kind,
        objectives=[objective.name for objective in model.objectives],
        sessions=[ExampleSession(method=each.method, options=each.options) for each in entry.sessions],
        has_scenarios=entry.scenarios is not None,
    )
