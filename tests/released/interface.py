"""Describe the public interface as plain data. `python -m tests.released.interface VERSION` pins a release's."""

import inspect
import json
import sys
import typing
from importlib import import_module
from pathlib import Path

import typer.main
from pydantic import BaseModel

from stemwise.client import Client, WorkFailed
from stemwise.limits import Limits
from stemwise.methods.registry import catalogue
from stemwise.settings import Settings
from stemwise_api.app import create_app
from stemwise_cli.main import build

FOLDER = Path(__file__).parent
MODULES = ("client", "errors", "pages", "steps", "subproblem", "methods.base", "methods.fields")
_PROSE = ("description", "title", "summary", "example", "examples", "tags")


def describe():
    return {
        "routes": _routes(),
        "client": {name: signature(call) for name, call in inspect.getmembers(Client, callable) if _public(name)},
        "imports": {path: shape(path) for path in sorted(_paths())},
        "commands": _commands(),
        "methods": {method.name: _schema(method.model_dump(), {}) for method in catalogue()},
        "settings": {name: field.default for name, field in (Settings.model_fields | Limits.model_fields).items()},
    }


def signature(call):
    """`position` is None for a parameter that only its name reaches."""
    return {
        each.name: {
            "position": None if each.kind in (each.KEYWORD_ONLY, each.VAR_KEYWORD) else position,
            "by_name": each.kind != each.POSITIONAL_ONLY,
            "needed": each.default is each.empty and each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL),
            "default": None if each.default is each.empty else repr(each.default),
        }
        for position, each in enumerate(inspect.signature(call).parameters.values())
    }


def shape(path):
    """What a program can use of the object at `module:name`."""
    module, name = path.split(":")
    value = getattr(import_module(module), name)
    if inspect.isclass(value) and issubclass(value, BaseModel):
        return {
            field: {
                "needed": info.is_required(),
                "default": None if info.is_required() else repr(info.get_default(call_default_factory=True)),
            }
            for field, info in value.model_fields.items()
        }
    if inspect.isclass(value):
        own = [each for each in value.__mro__ if each.__module__.startswith("stemwise")]
        return {member: {} for each in own for member in vars(each) if _public(member)}
    return signature(value) if inspect.isfunction(value) else {}


def _public(name):
    return name == "__init__" or not name.startswith("_")


def _paths():
    """All that the public modules define, and every type that a client call takes or gives, nested ones too."""
    paths = set()
    for module in (import_module(f"stemwise.{name}") for name in MODULES):
        names = getattr(module, "__all__", None) or _defined(module)
        paths |= {f"{module.__name__}:{name}" for name in names if not name.startswith("_")}
    calls = [call for name, call in inspect.getmembers(Client, inspect.isfunction) if _public(name)]
    hints, seen = [WorkFailed], set()
    for call in calls:
        hints += typing.get_type_hints(call).values()
        for name in call.__globals__:  # Aliases, such as the formats of an export.
            if name.endswith(("Format", "Order", "Wait")):
                homes = [each for each in sys.modules.values() if each.__name__.startswith("stemwise.")]
                homes = [each for each in homes if vars(each).get(name) is call.__globals__[name]]
                paths |= {f"{each.__name__}:{name}" for each in homes if name in _defined(each)}
    while hints:
        hint = hints.pop()
        hints += hint if isinstance(hint, list) else typing.get_args(hint)
        if inspect.isclass(hint) and hint.__module__.startswith("stemwise.") and hint not in seen:
            seen.add(hint)
            paths.add(f"{hint.__module__}:{hint.__name__.partition('[')[0]}")
            hints += [field.annotation for field in getattr(hint, "model_fields", {}).values()]
    return paths


def _defined(module):
    lines = [line.removeprefix("class ").removeprefix("def ") for line in inspect.getsource(module).splitlines()]
    return [
        name for name in vars(module) if any(line.startswith((f"{name} = ", f"{name}(", f"{name}:")) for line in lines)
    ]


def _routes():
    """A schema is known by the fields that lead to it, since its name is no part of a request or an answer."""
    document = create_app(Settings(redis_url="unix:///nowhere")).openapi()
    schemas, routes = document["components"]["schemas"], {}
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            answers = {status: answer for status, answer in operation["responses"].items() if status.startswith("2")}
            parameters = {
                f"{each['in']} {each['name']}": {"needed": each.get("required", False), "schema": each["schema"]}
                for each in operation.get("parameters", ())
            }
            parts = {"name": operation["operationId"], "parameters": parameters, "answers": answers}
            routes[f"{method.upper()} {path}"] = _schema(parts | {"body": operation.get("requestBody")}, schemas)
    return routes


def _schema(value, schemas, *, names=False):
    if isinstance(value, list):
        return [_schema(each, schemas) for each in value]
    if not isinstance(value, dict):
        return value
    schemas = schemas | value.get("$defs", {})
    if "$ref" in value:
        value = schemas[value["$ref"].rpartition("/")[2]] | {key: each for key, each in value.items() if key != "$ref"}
    return {
        key: _schema(each, schemas, names=not names and key == "properties")
        for key, each in value.items()
        if names or key not in (*_PROSE, "$defs")
    }


def _commands():
    return {
        name: {
            flag if flag.startswith("-") else f"argument {position}": {
                "needed": each.required,
                "default": str(each.default),
                "takes_value": not getattr(each, "is_flag", False),
                "repeats": each.multiple,
                "environment": each.envvar,
            }
            for position, each in enumerate(command.params)
            for flag in each.opts
        }
        for name, command in typer.main.get_command(build()).commands.items()
    }


if __name__ == "__main__":
    with (FOLDER / f"{sys.argv[1]}.json").open("x") as file:  # A released description is never written again.
        parts = [
            f'"{part}": {{\n' + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in items.items()) + "\n}"
            for part, items in describe().items()
        ]
        file.write("{\n" + ",\n".join(parts) + "\n}\n")
