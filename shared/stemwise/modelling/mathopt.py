"""OR-Tools MathOpt, through the description that a model exports."""

from typing import Any

import numpy as np
from ortools.math_opt.python import mathopt
from scipy.sparse import csr_array

from stemwise.modelling.assembly import Costs, assemble, not_an_expression, of_another_model, unsupported
from stemwise.modelling.linked import Linked
from stemwise.modelling.objectives import Wanted
from stemwise.problem.model import Objective, Vector

_CONSTRUCTS = {
    "quadratic_constraints": "quadratic",
    "second_order_cone_constraints": "a cone",
    "sos1_constraints": "a special ordered set (SOS)",
    "sos2_constraints": "a special ordered set (SOS)",
    "indicator_constraints": "an indicator constraint",
}


def read(model: Any, wanted: Wanted | None) -> Linked:
    proto = model.export_model()
    for field, construct in _CONSTRUCTS.items():
        for number, constraint in sorted(getattr(proto, field).items()):
            raise unsupported("constraint", constraint.name or f"number {number}", construct)
    columns, rows, entries = proto.variables, proto.linear_constraints, proto.linear_constraint_matrix
    ids = _array(columns.ids, int)  # In order, with gaps where a variable was deleted.

    costs = Costs()
    for objective, expression in wanted or ():
        terms, constant = _linear(model, objective, expression)
        costs.add(objective, ids.searchsorted([each.id for each in terms]), list(terms.values()), constant)
    if not wanted:
        own = [proto.objective, *(each for _, each in sorted(proto.auxiliary_objectives.items()))]
        if not (own[0].linear_coefficients.ids or own[0].quadratic_coefficients.row_ids or own[0].offset):
            del own[0]  # Every model has a primary objective, even if none was set.
        for each in own:
            name = each.name or "objective"
            if each.quadratic_coefficients.row_ids:
                raise unsupported("objective", name, "quadratic")
            priority = float(-each.priority) if len(own) > 1 else None  # MathOpt takes the lowest first.
            objective, linear = (
                Objective(name, "max" if each.maximize else "min", priority=priority),
                each.linear_coefficients,
            )
            costs.add(objective, ids.searchsorted(_array(linear.ids, int)), _array(linear.values), each.offset)

    def put(x: Vector) -> dict[Any, float]:
        return {model.get_variable(number): value for number, value in zip(ids.tolist(), x.tolist(), strict=True)}

    places = (
        _array(rows.ids, int).searchsorted(_array(entries.row_ids, int)),
        ids.searchsorted(_array(entries.column_ids, int)),
    )
    matrix = csr_array((_array(entries.coefficients), places), shape=(len(rows.ids), ids.size))
    variables = (_names(columns), _array(columns.lower_bounds), _array(columns.upper_bounds), _array(columns.integers))
    constraints = (_names(rows), matrix, _array(rows.lower_bounds), _array(rows.upper_bounds))
    return Linked(assemble(proto.name, variables, constraints, costs), put)


def _linear(model: Any, objective: Objective, expression: Any) -> tuple[Any, float]:
    if isinstance(expression, mathopt.Objective):
        expression = expression.as_quadratic_expression()
    if isinstance(expression, mathopt.QuadraticBase):
        flat = mathopt.as_flat_quadratic_expression(expression)
        if any(flat.quadratic_terms.values()):
            raise unsupported("objective", objective.name, "quadratic")
        terms = flat.linear_terms
    elif isinstance(expression, mathopt.LinearBase | int | float):
        flat = mathopt.as_flat_linear_expression(expression)
        terms = flat.terms
    else:
        raise not_an_expression(objective, expression)
    try:
        for variable in terms:
            model.check_compatible(variable)
    except ValueError:
        raise of_another_model(objective) from None
    if not all(model.has_variable(variable.id) for variable in terms):
        raise of_another_model(objective)
    return terms, flat.offset


def _array(values: Any, kind: type = float) -> Any:
    return np.fromiter(values, kind, len(values))


def _names(part: Any) -> list[str]:
    return list(part.names) or [""] * len(part.ids)
