"""gurobipy. Nothing is solved, so the licence's limit on size does not apply."""

import warnings
from numbers import Real
from typing import Any

import gurobipy
import numpy as np
from scipy.sparse import csr_array

from stemwise.formats.ranking import ATTRIBUTES, ranking_warnings, with_numbers
from stemwise.modelling.assembly import Costs, assemble, limits_of, not_an_expression, of_another_model, unsupported
from stemwise.modelling.linked import Linked
from stemwise.modelling.objectives import Wanted
from stemwise.problem.model import Objective, Sense, Vector

_RANKING = dict(zip(ATTRIBUTES, ("ObjNPriority", "ObjNWeight", "ObjNAbsTol", "ObjNRelTol"), strict=True))


def read(model: Any, wanted: Wanted | None) -> Linked:
    model.update()  # As `write` and `optimize` do: until then, what the user has added cannot be read.
    variables = model.getVars()
    names, rows = model.getAttr("VarName"), model.getAttr("ConstrName")
    types = np.array(model.getAttr("VType"), dtype="U1")
    _refuse_constructs(model, names, types)
    lower, upper = np.array(model.getAttr("LB")), np.array(model.getAttr("UB"))
    binary = types == "B"
    lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
    matrix = csr_array(model.getA()) if rows and names else csr_array((len(rows), len(names)))
    row_lower, row_upper = limits_of(model.getAttr("Sense"), np.array(model.getAttr("RHS")))

    costs = Costs()
    for objective, expression in wanted or ():
        costs.add(objective, *_linear(variables, objective, expression))
    if not wanted:
        _own(model, variables, costs)

    # `addRange` makes an equation and a variable `Rg<name>`. Where that is still all it does, restore the range.
    kept = np.ones(len(names), dtype=bool)
    if added := [column for column, name in enumerate(names) if name[:2] == "Rg"]:
        by_column, priced = matrix.tocsc(), np.zeros(len(names), dtype=bool)
        for columns, values in costs.rows:
            priced[columns[values != 0]] = True
        for column in added:
            start, end = by_column.indptr[column : column + 2]
            if end - start == 1 and types[column] == "C" and not priced[column] and lower[column] <= upper[column]:
                row = by_column.indices[start]
                if names[column] == f"Rg{rows[row]}" and row_lower[row] == row_upper[row]:
                    ends = row_lower[row] - by_column.data[start] * np.array([lower[column], upper[column]])
                    row_lower[row], row_upper[row], kept[column] = ends.min(), ends.max(), False
        matrix, position = matrix[:, kept], np.cumsum(kept) - 1
        costs.rows = [(position[columns[kept[columns]]], values[kept[columns]]) for columns, values in costs.rows]
        variables, names = ([each[column] for column in np.flatnonzero(kept).tolist()] for each in (variables, names))

    def put(x: Vector) -> dict[Any, float]:
        return dict(zip(variables, x.tolist(), strict=True))

    bounds = (names, lower[kept], upper[kept], types[kept] != "C")
    linked = Linked(assemble(model.ModelName, bounds, (rows, matrix, row_lower, row_upper), costs), put)
    for warning in () if wanted else ranking_warnings(linked.model):
        warnings.warn(warning, stacklevel=4)
    return linked


def _refuse_constructs(model: Any, names: list[str], types: Any) -> None:
    for column in np.flatnonzero((types == "S") | (types == "N")):
        raise unsupported("variable", names[column], "semi-continuous" if types[column] == "S" else "semi-integer")
    for constraint in model.getQConstrs():
        raise unsupported("constraint", constraint.QCName or "without a name", "quadratic")
    for constraint in model.getGenConstrs():
        indicator = constraint.GenConstrType == gurobipy.GRB.GENCONSTR_INDICATOR
        construct = "an indicator constraint" if indicator else "a general constraint, such as abs, max or a function"
        raise unsupported("constraint", constraint.GenConstrName, construct)
    for group in model.getSOSs():
        raise unsupported("variable", model.getSOS(group)[1][0].VarName, "in a special ordered set (SOS)")
    if model.NumScenarios:
        raise unsupported("model", model.ModelName, "one with several scenarios")


def _own(model: Any, variables: list[Any], costs: Costs) -> None:
    sense: Sense = "min" if model.ModelSense == gurobipy.GRB.MINIMIZE else "max"
    if model.NumQNZs or model.NumPWLObjVars:
        raise unsupported("objective", "objective", "quadratic" if model.NumQNZs else "piecewise-linear")
    every = np.arange(len(variables))
    if not model.IsMultiObj:
        if (values := np.array(model.getAttr("Obj"))).any() or model.ObjCon:
            costs.add(Objective("objective", sense), every, values, model.ObjCon)
        return
    with model.copy() as copy:  # An objective is chosen by a parameter, and the user's own must stay as they are.
        copy.Params.OutputFlag = 0
        for number in range(copy.NumObj):
            copy.Params.ObjNumber = number
            numbers = {field: float(copy.getAttr(name)) for field, name in _RANKING.items()}
            objective = with_numbers(Objective(copy.ObjNName, sense), numbers)
            costs.add(objective, every, copy.getAttr("ObjN"), copy.ObjNCon)


def _linear(variables: list[Any], objective: Objective, expression: Any) -> tuple[list[int], list[float], float]:
    if isinstance(expression, gurobipy.MVar | gurobipy.MLinExpr | gurobipy.MQuadExpr) and expression.size == 1:
        expression = expression.item()
    if isinstance(expression, gurobipy.QuadExpr):
        if expression.size():
            raise unsupported("objective", objective.name, "quadratic")
        expression = expression.getLinExpr()
    if isinstance(expression, gurobipy.NLExpr):
        raise unsupported("objective", objective.name, "nonlinear")
    if isinstance(expression, gurobipy.Var | Real):
        expression = gurobipy.LinExpr() + expression
    if not isinstance(expression, gurobipy.LinExpr):
        raise not_an_expression(objective, expression)
    terms = range(expression.size())
    found = list(map(expression.getVar, terms))
    columns = [variable.index for variable in found]
    for column, variable in zip(columns, found, strict=True):
        if not (0 <= column < len(variables) and (variables[column] is variable or variables[column].sameAs(variable))):
            raise of_another_model(objective)
    return columns, list(map(expression.getCoeff, terms)), expression.getConstant()
