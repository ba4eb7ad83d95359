"""linopy: the entries that are not masked, in the user's units and not the solver's."""

from typing import Any

import linopy
import numpy as np
from scipy.sparse import csr_array, vstack

from stemwise.display.names import label
from stemwise.modelling.assembly import Costs, assemble, limits_of, not_an_expression, of_another_model, unsupported
from stemwise.modelling.linked import Linked
from stemwise.modelling.objectives import Wanted
from stemwise.problem.model import Objective, Vector


def read(model: Any, wanted: Wanted | None) -> Linked:
    for what, found, construct in (
        ("variable", model.variables.semi_continuous, "semi-continuous"),
        ("variable", model.variables.sos, "in a special ordered set (SOS)"),
        ("constraint", model.constraints.indicator, "an indicator constraint"),
    ):
        for name in found:
            raise unsupported(what, name, construct)
    index = model.variables.label_index
    names, lower, upper, integer, places = list[str](), [np.empty(0)], [np.empty(0)], [np.empty(0, bool)], []
    for name, variable in model.variables.items():
        labels = variable.labels
        kept = np.flatnonzero(labels.values.ravel() != -1)
        places.append((variable, kept, len(names)))
        names += _names(name, [labels.get_index(dimension) for dimension in labels.dims], kept)
        for bounds, side in ((lower, variable.lower), (upper, variable.upper)):
            bounds.append(side.broadcast_like(labels).transpose(*labels.dims).values.ravel()[kept])
        integer.append(np.full(kept.size, variable.attrs["binary"] or variable.attrs["integer"]))

    rows, blocks, sides, senses = list[str](), [csr_array((0, len(names)))], [np.empty(0)], [np.empty(0, "U1")]
    for name, constraint in model.constraints.items():
        block, labels, side, sense = constraint.to_matrix_with_rhs(index)
        axes = [constraint.labels.get_index(dimension) for dimension in constraint.labels.dims]
        rows += _names(name, axes, labels - constraint.range[0])
        blocks.append(block)
        sides.append(side)
        senses.append(sense)

    costs = Costs()
    for objective, expression in wanted or _own(model):
        costs.add(objective, *_linear(model, objective, expression))

    def put(x: Vector) -> None:
        model.reset_solution()
        for variable, kept, start in places:
            values = np.full(variable.labels.size, np.nan)
            values[kept] = x[start : start + kept.size]
            variable.solution = variable.labels.copy(data=values.reshape(variable.labels.shape))
        model.status, model.termination_condition = "ok", "unknown"
        model.objective.set_value(float(model.objective.expression.solution.sum()))

    variables = (names, np.concatenate(lower), np.concatenate(upper), np.concatenate(integer))
    limits = limits_of(np.concatenate(senses), np.concatenate(sides))
    return Linked(assemble("", variables, (rows, vstack(blocks, format="csr", dtype=float), *limits), costs), put)


def _own(model: Any) -> Wanted:
    expression = model.objective.expression
    return [(Objective("objective", model.objective.sense), expression)] if expression.nterm else []


def _linear(model: Any, objective: Objective, expression: Any) -> tuple[Any, Any, float]:
    """An expression with dimensions is summed, as by linopy's `add_objective`."""
    if isinstance(expression, linopy.objective.Objective):
        expression = expression.expression
    if isinstance(expression, linopy.QuadraticExpression):
        raise unsupported("objective", objective.name, "quadratic")
    linear = expression.to_linexpr() if hasattr(expression, "to_linexpr") else expression
    if not isinstance(linear, linopy.LinearExpression):
        raise not_an_expression(objective, expression)
    if linear.model is not model:
        raise of_another_model(objective)
    labels, values = linear.vars.values.ravel(), linear.coeffs.transpose(*linear.vars.dims).values.ravel()
    present = (labels != -1) & ~np.isnan(values)  # linopy marks an absent term in either way.
    positions = model.variables.label_index.label_to_pos
    if labels.max(initial=-1) >= positions.size or ((columns := positions[labels[present]]) < 0).any():
        raise of_another_model(objective)
    return columns, values[present], np.nansum(linear.const.values)


def _names(stem: str, axes: list[Any], flat: Any) -> list[str]:
    """The names at these flat positions of an array with these coordinates."""
    if not axes:
        return [stem] * len(flat)
    names: Any = None
    for number, positions in enumerate(np.unravel_index(flat, [len(axis) for axis in axes])):
        before, after = f"{stem}[" * (number == 0), "]" if number == len(axes) - 1 else ","
        parts = [
            before + (",".join(map(label, each)) if type(each) is tuple else label(each)) + after
            for each in axes[number].tolist()
        ]
        texts = np.array(parts, dtype=object)[positions]
        names = texts if names is None else names + texts
    return names.tolist()
