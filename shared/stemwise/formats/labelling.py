"""The names and objective attributes under which a model is written in LP or MPS."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from stemwise.errors import quote
from stemwise.formats.annotations import Annotation, Attribute, Kind
from stemwise.formats.source import listed
from stemwise.formats.spelling import unused_name
from stemwise.problem.model import Model, Objective, Sense

ATTRIBUTES: tuple[Attribute, ...] = ("priority", "weight", "absolute_tolerance", "relative_tolerance")


class Labels:
    """`legal` gives a name that the format can hold, and leaves alone one that it can."""

    def __init__(self, model: Model, legal: Callable[[str], str], warnings: list[str]) -> None:
        self._legal = legal
        self._notes: dict[tuple[Kind, str], dict[str, Any]] = {}
        self._changed: list[tuple[str, str]] = []
        objectives = [objective.name for objective in model.objectives]
        self.name = self._labels("model", [model.name], set(), set())[0] if model.name else ""
        self._changed.clear()  # A title is for people, so its spelling is not worth a warning.
        self.variables = self._labels("variable", model.variables, set(model.variables), set())
        self.rows_taken = {*objectives, *model.constraints}
        self.objectives = self._labels("objective", objectives, self.rows_taken, set())
        self.constraints = self._labels("constraint", model.constraints, self.rows_taken, set(self.objectives))
        for label, objective in zip(self.objectives, model.objectives, strict=True):
            if objective.unit is not None:
                self.note("objective", label, unit=objective.unit)
        if self._changed:
            warnings.append(
                f"the format cannot hold the names {listed([name for name, _ in self._changed])}: the first is written "
                f"as {quote(self._changed[0][1])}. Comments in the file give Stemwise the real names back"
            )

    def _labels(self, kind: Kind, names: Sequence[str], taken: set[str], barred: set[str]) -> list[str]:
        labels = []
        for name in names:
            label = self._legal(name)
            if label != name or name in barred:
                label = unused_name(label, taken)
                self.note(kind, label, name=name)
                self._changed.append((name, label))
            labels.append(label)
        return labels

    def note(self, kind: Kind, label: str, **facts: Any) -> None:
        self._notes.setdefault((kind, label), {}).update(facts)

    def comments(self, mark: str) -> list[str]:
        return [
            Annotation(kind=kind, written=label, **facts).comment(mark) for (kind, label), facts in self._notes.items()
        ]


def attributes_of(objective: Objective, file_sense: Sense, filled: dict[Attribute, float]) -> dict[Attribute, float]:
    """The attributes to write, in order. A file has one sense, and a negative weight reverses it."""
    values = {field: filled.get(field, getattr(objective, field)) for field in ATTRIBUTES}
    if values["weight"] is not None:
        values["weight"] = abs(values["weight"]) * (1.0 if objective.sense == file_sense else -1.0)
    return {field: value for field, value in values.items() if value is not None}


def with_attributes(objective: Objective, values: dict[Attribute, float]) -> Objective:
    """The reverse of `attributes_of`, for an objective that has the file's sense. Even -0 reverses."""
    fields: dict[str, Any] = {str(field): value for field, value in values.items()}
    if str(values.get("weight")).startswith("-"):
        fields |= {"weight": -values["weight"], "sense": "min" if objective.sense == "max" else "max"}
    return replace(objective, **fields)
