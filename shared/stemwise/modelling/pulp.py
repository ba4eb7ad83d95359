"""PuLP 3 and 4."""

from collections.abc import Callable
from math import inf
from numbers import Real
from operator import attrgetter
from typing import Any

import numpy as np
import pulp

from stemwise.modelling.assembly import Costs, Rows, assemble, not_an_expression, of_another_model, unsupported
from stemwise.modelling.linked import Linked
from stemwise.modelling.objectives import Wanted
from stemwise.problem.model import Objective, Vector


def read(model: Any, wanted: Wanted | None) -> Linked:
    # In PuLP 4 a variable belongs to one model, and each look at it gives a new object.
    owned = hasattr(model, "has_sos")
    key: Callable[[Any], int] = attrgetter("id") if owned else id
    if model.has_sos() if owned else model.sos1 or model.sos2:
        sets = [] if owned else [*model.sos1, *model.sos2]
        if sets:
            raise unsupported("constraint", str(sets[0]), "a special ordered set (SOS)")
        raise unsupported("model", model.name, "one with a special ordered set (SOS)")
    variables = list(model.variables())
    columns = {key(variable): column for column, variable in enumerate(variables)}

    costs = Costs()
    for objective, expression in wanted or _own(model):
        if not isinstance(expression, Real | pulp.LpVariable | pulp.LpAffineExpression):
            raise not_an_expression(objective, expression)
        if getattr(expression, "sense", None) is not None:
            raise not_an_expression(objective, expression)
        expression = pulp.lpSum([expression])
        terms = list(expression.items())
        if owned:
            try:  # This sum, unlike the others, checks that its variables are of one model.
                pulp.lpSum_vars([*variables[:1], *(variable for variable, _ in terms)])
            except pulp.PulpError:
                raise of_another_model(objective) from None
        for variable, _ in terms:
            if columns.setdefault(key(variable), len(variables)) == len(variables):
                variables.append(variable)
        costs.add(objective, [columns[key(each)] for each, _ in terms], [c for _, c in terms], expression.constant)

    names, rows, lower, upper = [], Rows(), [], []
    for name, constraint in _constraints(model):
        names.append(name)
        rows.add(map(columns.__getitem__, map(key, constraint.keys())), constraint.values())
        side, sense = -constraint.constant, constraint.sense
        lower.append(-inf if sense == pulp.LpConstraintLE else side)
        upper.append(inf if sense == pulp.LpConstraintGE else side)

    def put(x: Vector) -> None:
        for variable, value in zip(variables, x.tolist(), strict=True):
            variable.varValue = value

    kinds = np.array([variable.cat for variable in variables], dtype=object)
    low = np.array([-inf if (bound := variable.lowBound) is None else bound for variable in variables], dtype=float)
    high = np.array([inf if (bound := variable.upBound) is None else bound for variable in variables], dtype=float)
    binary = kinds == pulp.LpBinary  # In PuLP 3, a `cat` that is set later leaves the bounds as they were.
    low[binary], high[binary] = np.maximum(low[binary], 0), np.minimum(high[binary], 1)
    bounds = ([variable.name for variable in variables], low, high, kinds != pulp.LpContinuous)
    return Linked(assemble(model.name, bounds, (names, rows.matrix(len(variables)), lower, upper), costs), put)


def _own(model: Any) -> Wanted:
    if (expression := model.objective) is None:
        return []
    return [(Objective(expression.name or "objective", "max" if model.sense == pulp.LpMaximize else "min"), expression)]


def _constraints(model: Any) -> list[tuple[str, Any]]:
    if not callable(model.constraints):  # Earlier releases of PuLP 3 have a map.
        return list(model.constraints.items())
    return [(each.name or "", each) for each in model.constraints()]
