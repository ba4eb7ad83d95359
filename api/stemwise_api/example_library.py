"""The example models, and the methods and options that their decisions files name."""

import shlex
from functools import cache
from itertools import pairwise, takewhile
from pathlib import Path
from typing import Any

from pydantic import BaseModel, Field

from stemwise.errors import StemwiseError, unknown
from stemwise.formats.reading import read_data, read_model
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


@cache
def examples() -> dict[str, Example]:
    models = [path for path in sorted(_FOLDER.glob("*.yaml")) if "." not in path.stem]
    return {path.stem: _describe(path) for path in models}


def example_file(example_id: str, suffix: str) -> bytes:
    if example_id not in examples():
        raise StemwiseError("not_found", unknown("example", example_id, examples()))
    if not (path := _FOLDER / f"{example_id}.{suffix}").is_file():
        raise StemwiseError("not_found", f"there is no example file {path.name}")
    return path.read_bytes()


def _describe(path: Path) -> Example:
    model = read_model(path.read_bytes(), format="yaml")
    plainest_first = sorted(_FOLDER.glob(f"{path.stem}.*decisions.yaml"), key=lambda each: (len(each.suffixes), each))
    return Example(
        id=path.stem,
        name=model.name,
        description=" ".join(_opening_comment(path)),
        kind=model.kind,
        objectives=[objective.name for objective in model.objectives],
        sessions=[_session(_opening_comment(decisions)[0]) for decisions in plainest_first],
        has_scenarios=path.with_suffix(".scenarios.csv").is_file(),
    )


def _opening_comment(path: Path) -> list[str]:
    lines = path.read_text(encoding="utf-8").splitlines()
    return [line.lstrip("# ") for line in takewhile(lambda line: line.startswith("#"), lines)]


def _session(command: str) -> ExampleSession:
    session = ExampleSession()
    for flag, text in pairwise(shlex.split(command)):
        if flag == "--method":
            session.method = text
        elif flag == "--option":
            key, _, written = text.partition("=")
            name, dot, entry = key.partition(".")
            value = read_data(f"value: {written}".encode(), format="yaml")["value"]
            session.options[name] = session.options.get(name, {}) | {entry: value} if dot else value
    return session
