"""Which of a model's numbers a heading in a table of scenarios names."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from stemwise.errors import unknown
from stemwise.formats.table.words import likeness
from stemwise.problem.model import Model

Target = tuple[str, ...]
"""The path of a number in a scenario, such as `("constraints", "c1", "upper")`."""

_SIDES = ("lower", "upper", "value")


class Targets:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._objectives = {objective.name: index for index, objective in enumerate(model.objectives)}

    def named(self, heading: str) -> list[Target]:
        """Every number that a heading could mean: as it is spelt, or else in another letter case."""
        return self._readings(heading) or [each for text in self._respelt(heading) for each in self._readings(text)]

    def unclear(self, heading: str) -> str:
        """Why a heading does not name exactly one number."""
        model = self._model
        name, _, field = heading.rpartition(".")
        known = {*model.constraints, *model.variables, *self._objectives}
        if self.named(heading):
            return "can be read in more than one way; start it with constraint:, variable: or objective:, or use JSON"
        if heading in known:
            return (
                "does not say what changes; add .lower, .upper or .value, or for an objective .constant or a variable"
            )
        if name in known:
            return f"is not understood: {unknown('field or variable', field, [*_SIDES, 'constant', *model.variables])}"
        return f"names nothing: {unknown('constraint, variable or objective', name or heading, sorted(known))}"

    def number(self, target: Target) -> float:
        """The model's own number. It is NaN for a `value` whose two sides differ."""
        model, (section, name, field, *variable) = self._model, target
        if section == "objectives":
            index = self._objectives[name]
            if not variable:
                return model.objectives[index].constant
            return float(model.costs[index, model.variable_index[variable[0]]])
        if section == "variables":
            lower, upper = (side[model.variable_index[name]] for side in (model.lower, model.upper))
        elif variable:
            return float(model.matrix[model.constraint_index[name], model.variable_index[variable[0]]])
        else:
            lower, upper = (side[model.constraint_index[name]] for side in (model.row_lower, model.row_upper))
        return float({"lower": lower, "upper": upper, "value": lower if lower == upper else np.nan}[field])

    def is_never_negative(self, target: Target) -> bool:
        """Whether the number limits something that cannot be below zero."""
        model, (section, name, field, *_) = self._model, target
        if section == "variables":
            return field != "lower" and bool(model.lower[model.variable_index[name]] >= 0)
        if field not in _SIDES or (index := model.constraint_index[name]) in model.formulas.constraints:
            return False
        row = model.matrix[[index]]
        return bool((row.data >= 0).all() and (model.lower[row.indices] >= 0).all())

    @cached_property
    def _spellings(self) -> dict[str, set[str]]:
        found: dict[str, set[str]] = {}
        for name in (*self._model.constraints, *self._model.variables, *self._objectives):
            found.setdefault(likeness(name), set()).add(name)
        return found

    def _respelt(self, heading: str) -> set[str]:
        """The heading with its names as the model spells them."""
        found = set(self._spellings.get(likeness(heading), ()))
        for name, field in _splits(heading):
            fields = self._spellings.get(likeness(field), {field})
            found |= {f"{known}.{each}" for known in self._spellings.get(likeness(name), ()) for each in fields}
        return found

    def _readings(self, heading: str) -> list[Target]:
        kind, colon, rest = heading.partition(":")
        if colon and kind.lower() in ("constraint", "variable", "objective"):
            return [target for target in self._plain_readings(rest.strip()) if target[0] == f"{kind.lower()}s"]
        return self._plain_readings(heading)

    def _plain_readings(self, heading: str) -> list[Target]:
        model = self._model
        found: list[Target] = []
        if (index := model.constraint_index.get(heading)) is not None:
            lower, upper = model.row_lower[index], model.row_upper[index]
            if lower == upper or np.isfinite(lower) != np.isfinite(upper):
                found.append(("constraints", heading, "value" if lower == upper else _SIDES[int(np.isfinite(upper))]))
        for name, field in _splits(heading):
            sections = {
                "variables": (name in model.variable_index, _SIDES),
                "constraints": (name in model.constraint_index, _SIDES),
                "objectives": (name in self._objectives, ("constant",)),
            }
            for section, (known, fields) in sections.items():
                if known and field.lower() in fields:
                    found.append((section, name, field.lower()))
                if known and section != "variables" and field in model.variable_index:
                    found.append((section, name, "terms", field))
        return found


def _splits(heading: str) -> Iterator[tuple[str, str]]:
    """Names may hold dots, so each dot is tried."""
    for dot, character in enumerate(heading[:2002]):
        if character == ".":
            yield heading[:dot].strip(), heading[dot + 1 :].strip()
