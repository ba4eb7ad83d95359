"""The four numbers that rank an objective in an LP or MPS file: priority, weight and two tolerances.

Gurobi, CPLEX and Stemwise differ in their defaults and in how they combine tolerances. The numbers written here give
the same lexicographic plan in all three, and a file that is read gets a warning where they would differ.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

from stemwise.formats.source import listed
from stemwise.problem.model import Model, Objective

Attribute = Literal["priority", "weight", "absolute_tolerance", "relative_tolerance"]
Numbers = dict[Attribute, float]

ATTRIBUTES: tuple[Attribute, ...] = ("priority", "weight", "absolute_tolerance", "relative_tolerance")
_NEGLIGIBLE = 1e-6  # Gurobi's default absolute tolerance, which it writes on every objective.
_LARGEST_PRIORITY = 2_000_000_000  # Both programs keep a priority in a 32-bit integer.


def own_numbers(objective: Objective) -> Numbers:
    return {field: value for field in ATTRIBUTES if (value := getattr(objective, field)) is not None}


def with_numbers(objective: Objective, values: Numbers) -> Objective:
    """An objective that has the file's sense, with the numbers after its name. A negative weight, even -0, reverses."""
    fields: dict[str, Any] = {str(field): value for field, value in values.items()}
    if str(values.get("weight")).startswith("-"):
        fields |= {"weight": -values["weight"], "sense": "min" if objective.sense == "max" else "max"}
    return replace(objective, **fields)


def file_numbers(objectives: Sequence[Objective], warnings: list[str]) -> list[Numbers]:
    """All four for each objective, in a file with the first one's sense. A single objective needs none."""
    if len(objectives) == 1:
        return [{}]
    priorities, levels = _priorities(objectives), _levels(objectives)
    numbers: list[Numbers] = [
        dict.fromkeys(ATTRIBUTES, 0.0)
        | {"priority": priority, "weight": _weight(each) * each.sign * objectives[0].sign + 0.0}
        for each, priority in zip(objectives, priorities, strict=True)
    ]
    if levels and priorities[levels[-1][0]] > min(priorities):
        levels.pop()  # Only objectives without weight come after it, and it must lose nothing for their sake.
    # Of a level's tolerances the largest counts. CPLEX adds up the absolute ones, and averages the relative ones.
    for level in levels:
        absolute, relative = _tolerances(objectives, level)
        numbers[level[absolute.index(max(absolute))]]["absolute_tolerance"] = max(absolute)
        for index in level:
            numbers[index]["relative_tolerance"] = max(relative)
    if over := [index for index, each in enumerate(numbers) if each["relative_tolerance"] > 1]:
        names = listed([objectives[index].name for index in over])
        warnings.append(f"CPLEX takes no relative tolerance above 1, so other programs see 1 for {names}")
        for index in over:
            numbers[index]["relative_tolerance"] = 1.0
    return numbers


def needs_an_integer(model: Model) -> bool:
    """Whether Gurobi would misread a tolerance: it takes one as slack only if some variable is integer."""
    return not model.integer.any() and bool(_tolerant(model.objectives))


def ranking_warnings(model: Model) -> list[str]:
    """Where the programs that write such a file would rank its objectives in another way."""
    objectives, warnings = model.objectives, []
    if needs_an_integer(model):
        warnings.append(
            f"the tolerances of {listed(_tolerant(objectives))} were read as slack on the value; "
            "without an integer variable, Gurobi takes the absolute one as a threshold on reduced costs"
        )
    for level in _levels(objectives)[:-1]:
        absolute, relative = _tolerances(objectives, level)
        if sum(each > _NEGLIGIBLE for each in absolute) > 1 or len(set(relative)) > 1:
            warnings.append(
                f"{listed([objectives[index].name for index in level])} share a priority, and their largest tolerance "
                "counts, as in Gurobi; CPLEX adds up the absolute ones and averages the relative ones"
            )
    return warnings


def _weight(objective: Objective) -> float:
    return 1.0 if objective.weight is None else objective.weight


def _priorities(objectives: Sequence[Objective]) -> list[float]:
    """Whole numbers in the order of the model's priorities. Without any, that is the declared order."""
    if all(each.priority is None for each in objectives):
        return [float(rank) for rank in range(len(objectives), 0, -1)]
    given = [float(each.priority or 0.0) for each in objectives]
    if all(value.is_integer() and 0 <= value <= _LARGEST_PRIORITY for value in given):
        return given
    ranks = {value: float(rank) for rank, value in enumerate(sorted(set(given)), 1)}
    return [ranks[value] for value in given]


def _levels(objectives: Sequence[Objective]) -> list[list[int]]:
    """The positions of the objectives that have a weight, by priority, the highest first."""
    levels: dict[float, list[int]] = {}
    for index, priority in enumerate(_priorities(objectives)):
        if _weight(objectives[index]):
            levels.setdefault(priority, []).append(index)
    return [levels[priority] for priority in sorted(levels, reverse=True)]


def _tolerances(objectives: Sequence[Objective], level: list[int]) -> tuple[list[float], list[float]]:
    """The absolute ones, and the relative ones."""
    members = [objectives[index] for index in level]
    return [each.absolute_tolerance or 0.0 for each in members], [each.relative_tolerance or 0.0 for each in members]


def _tolerant(objectives: Sequence[Objective]) -> list[str]:
    """The objectives that may lose something for the sake of later ones."""
    earlier = [objectives[index] for level in _levels(objectives)[:-1] for index in level]
    return [each.name for each in earlier if (each.absolute_tolerance or 0.0) > _NEGLIGIBLE or each.relative_tolerance]
