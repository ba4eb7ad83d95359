"""The objectives that a caller of `link` asks for."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

from stemwise.errors import invalid_problem, quote, unknown
from stemwise.formats.ranking import ATTRIBUTES
from stemwise.formats.spelling import sense_of
from stemwise.problem.model import Objective

Wanted = list[tuple[Objective, Any]]
"""Each objective, with its expression in the library's own terms."""

_FIELDS = ("unit", "constant", *ATTRIBUTES)


def requested(objectives: Mapping[str, Any] | None) -> Wanted | None:
    if objectives is None:
        return None
    if not isinstance(objectives, Mapping) or not objectives:
        raise invalid_problem('objectives: give a map with at least one, as in {"cost": ("min", expression)}')
    return [_objective(name, request) for name, request in objectives.items()]


def _objective(name: Any, request: Any) -> tuple[Objective, Any]:
    place = f"objective {quote(name)}"
    if not isinstance(name, str) or not name:
        raise invalid_problem(f"{place}: a name must be text, and not empty")
    shaped = isinstance(request, tuple | list) and len(request) in (2, 3) and isinstance(request[0], str)
    if not shaped or not (sense := sense_of(request[0])):
        raise invalid_problem(f'{place}: give ("min", expression) or ("max", expression)')
    given = request[2] if len(request) == 3 else {}
    if not isinstance(given, Mapping):
        raise invalid_problem(f'{place}: the third part must be a map, as in {{"unit": "EUR"}}')
    fields: dict[str, Any] = {}
    for field, value in given.items():
        if field not in _FIELDS:
            raise invalid_problem(f"{place}: {unknown('field', str(field), _FIELDS)}")
        if not isinstance(value, str if field == "unit" else Real):
            raise invalid_problem(f"{place}: the {field} must be {'text' if field == 'unit' else 'a number'}")
        fields[field] = value if field == "unit" else float(value)
    return Objective(name, sense, **fields), request[1]
