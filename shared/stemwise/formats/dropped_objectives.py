"""Objectives that the user leaves out, such as the free rows that an MPS file has only for information."""

from collections.abc import Sequence
from dataclasses import replace

from stemwise.errors import invalid_problem, unknown
from stemwise.formats.source import listed
from stemwise.problem.model import Model

_FREE_ROWS = "every N row was read as an objective"


def free_rows_warning(names: Sequence[str]) -> str:
    return (
        f"{_FREE_ROWS}; other readers drop {listed(names)}. "
        "To leave one out, name it in `--drop-objective` (in the API, `drop_objective`)"
    )


def without_objectives(model: Model, names: Sequence[str]) -> Model:
    """The model without the objectives of these names. Its variables and constraints all stay."""
    if not names:
        return model
    own = [objective.name for objective in model.objectives]
    for name in names:
        if name not in own:
            raise invalid_problem(f"drop objective: {unknown('objective', name, own)}")
    kept = [index for index, name in enumerate(own) if name not in names]
    if not kept:
        raise invalid_problem("drop objective: a model needs at least one objective, and this would leave none")
    return _with_only(replace(model, warnings=[w for w in model.warnings if not w.startswith(_FREE_ROWS)]), kept)


def with_single_objective(model: Model, name: str) -> Model:
    """The model with this objective alone, and without the priority, weight and tolerances that ranked it."""
    own = [objective.name for objective in model.objectives]
    if name not in own:
        raise invalid_problem(f"single objective: {unknown('objective', name, own)}")
    model = _with_only(model, [own.index(name)])
    plain = replace(model.objectives[0], priority=None, weight=None, absolute_tolerance=None, relative_tolerance=None)
    return replace(model, objectives=[plain])


def _with_only(model: Model, kept: list[int]) -> Model:
    formulas = model.formulas.objectives
    return replace(
        model,
        objectives=[model.objectives[index] for index in kept],
        costs=model.costs[kept],
        formulas=replace(
            model.formulas, objectives={new: formulas[old] for new, old in enumerate(kept) if old in formulas}
        ),
    )
