"""Ask for a decision in the terminal. The questions are made from the actions' JSON Schemas, for any method."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

from stemwise.errors import StemwiseError
from stemwise_cli.terminal.display import err, say
from stemwise_cli.terminal.keyboard import typed_ahead
from stemwise_cli.terminal.text import printable

Schema = Mapping[str, Any]


def choose_action(choices: Mapping[str, str]) -> str:
    """One of `choices`, which map each name to its description."""
    for name, description in choices.items():
        say(f"  {name:<10} {description}", "dim")
    return _choose("Your decision", list(choices))


def ask_fields(schema: Schema) -> dict[str, Any]:
    """The fields of one action. An empty answer leaves a field out."""
    fields = {}
    for name, field in schema.get("properties", {}).items():
        field = _plain(field)
        if "description" in field:
            say(field["description"], "dim")
        if (value := _ask(name, field, name in schema.get("required", ()))) is not None:
            fields[name] = value
    return fields


def _plain(field: Schema) -> Schema:
    """An optional field as the one type that it has when it is given."""
    kinds = [kind for kind in field.get("anyOf", ()) if kind.get("type") != "null"]
    return {**kinds[0], **field} if len(kinds) == 1 else field


def _ask(name: str, field: Schema, required: bool) -> Any:
    if field.get("type") == "object" and "properties" in field:
        needed = field.get("required", ()) if required else ()
        entries = {
            key: _ask(f"{name} {key}", _plain(entry), key in needed) for key, entry in field["properties"].items()
        }
        return {key: value for key, value in entries.items() if value is not None} or ({} if required else None)
    if "enum" in field:
        return _choose(name, field["enum"], required=required) or None
    hint = "" if required else f" [{field['default']}]" if field.get("default") not in (None, [], {}) else " [skip]"
    while not (answer := read_line(f"{name}{hint}")) and required:
        pass
    if not answer:
        return None
    if field.get("type") == "array":
        return [item.strip() for item in answer.split(",") if item.strip()]
    return answer if field.get("type") == "string" else typed(answer)


def typed(text: str) -> Any:
    """A number, a truth value or JSON where the text is one; else the text, for the service to judge."""
    try:
        return json.loads(text.lower() if text.lower() in ("true", "false") else text)
    except (ValueError, RecursionError):
        pass
    try:
        return float(text) if math.isfinite(float(text)) else text
    except ValueError:
        return text


def _choose(label: str, choices: Sequence[str], *, required: bool = True) -> str:
    while True:
        answer = read_line(f"{label} ({', '.join(choices)})")
        if answer in choices or (not answer and not required):
            return answer
        matches = [choice for choice in choices if answer and choice.casefold().startswith(answer.casefold())]
        if len(matches) == 1:
            return matches[0]


def read_line(label: str) -> str:
    err.print(f"{printable(label)}: ", end="", style="bold", soft_wrap=True)
    if typed_ahead:
        err.print(printable(line := typed_ahead.popleft().strip()))
        return line
    try:
        return input().strip()
    except EOFError:
        err.print()
        raise StemwiseError(
            "no_decision", "the input ended before a decision; script a session with --decisions"
        ) from None
