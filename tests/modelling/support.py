"""One model in every library: constants, a fixed variable, a range, integers, and indexes in three scripts."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pytest

from stemwise.client import Solution
from stemwise.modelling import Arrays
from tests.formats.programs import gurobi_model

SITES = ["Köln", "東京", "Київ, 2"]
COST, SERVICE = [4.0, 7.0, 5.0], [1.0, 3.5, 2.0]


@dataclass
class Case:
    """`solve(name)` is the library's own optimum; `plan(loaded)` is (make at each site, spare, base) after `load`."""

    model: Any
    objectives: dict
    solve: Callable
    plan: Callable


def parts(make, spare, base, total=sum):
    """The objectives, the body of the range from 12 to 31.5, and that of the row which is at most 41."""
    cost = total([c * x for c, x in zip(COST, make, strict=True)]) + 3 * spare + 10 * base + 360
    service = total([s * x for s, x in zip(SERVICE, make, strict=True)]) - 0.5 * spare - 7
    return {"cost": ("min", cost), "service": ("max", service)}, total(make) + spare + base, 3 * make[1] + 2 * make[2]


def in_pyomo():
    pyo = pytest.importorskip("pyomo.environ")
    m = pyo.ConcreteModel()
    m.make = pyo.Var(SITES, within=pyo.NonNegativeIntegers, bounds=(0, 12))
    m.spare, m.base = pyo.Var(bounds=(-2.5, 3)), pyo.Var()
    m.base.fix(2)
    objectives, output, hours = parts([m.make[site] for site in SITES], m.spare, m.base)
    m.output, m.hours = pyo.Constraint(expr=(13, output + 1, 32.5)), pyo.Constraint(expr=hours + 9 <= 50)

    def solve(name):
        sense, expression = objectives[name]
        m.goal = pyo.Objective(expr=expression, sense=pyo.minimize if sense == "min" else pyo.maximize)
        pyo.SolverFactory("appsi_highs").solve(m, options={"mip_rel_gap": 0})
        value = pyo.value(m.goal)
        m.del_component(m.goal)
        return value

    return Case(m, objectives, solve, lambda _: [each.value for each in (*m.make.values(), m.spare, m.base)])


def in_pulp():
    pulp = pytest.importorskip("pulp")
    m = pulp.LpProblem("plant")
    make = [m.add_variable(f"make_{site}", 0, 12, "Integer") for site in SITES]
    spare, base = m.add_variable("spare", -2.5, 3), m.add_variable("base", 2, 2)
    objectives, output, hours = parts(make, spare, base, pulp.lpSum)
    m += output >= 12
    m += output <= 31.5
    m += hours + 9 <= 50, "hours"

    def solve(name):
        sense, expression = objectives[name]
        m.sense = pulp.LpMinimize if sense == "min" else pulp.LpMaximize
        m.setObjective(expression)
        m.solve(pulp.HiGHS(msg=False, gapRel=0))
        return pulp.value(m.objective)

    return Case(m, objectives, solve, lambda _: [each.varValue for each in (*make, spare, base)])


def in_linopy():
    linopy = pytest.importorskip("linopy")
    import pandas

    m = linopy.Model()
    make = m.add_variables(0, 12, coords=[pandas.Index(SITES, name="site")], name="make", integer=True)
    spare, base = m.add_variables(-2.5, 3, name="spare", scaling=10), m.add_variables(name="base")
    base.fix(2)
    objectives, output, hours = parts([make.sel(site=site, drop=True) for site in SITES], spare, base)
    m.add_constraints(output >= 12)
    m.add_constraints(output <= 31.5, scaling=100)
    m.add_constraints(hours + 9 <= 50, name="hours", freeze=True)

    def solve(name):
        sense, expression = objectives[name]
        m.add_objective(expression.reset_const(), sense=sense, overwrite=True)  # linopy's own holds no constant.
        m.solve("highs", io_api="direct", output_flag=False, mip_rel_gap=0)
        return float(expression.solution)

    return Case(m, objectives, solve, lambda _: [*make.solution.values, float(spare.solution), float(base.solution)])


def in_mathopt():
    from ortools.math_opt.python import mathopt

    m = mathopt.Model(name="plant")
    gone = m.add_variable()
    make = [m.add_integer_variable(lb=0, ub=12, name=f"make[{site}]") for site in SITES]
    spare, base = m.add_variable(lb=-2.5, ub=3), m.add_variable(lb=2, ub=2)
    m.delete_linear_constraint(m.add_linear_constraint(gone <= 1))
    m.delete_variable(gone)
    objectives, output, hours = parts(make, spare, base)
    m.add_linear_constraint(lb=12, expr=output, ub=31.5, name="output")
    m.add_linear_constraint(hours + 9 <= 50)

    def solve(name):
        m.set_objective(objectives[name][1], is_maximize=objectives[name][0] == "max")
        return mathopt.solve(m, mathopt.SolverType.GSCIP).objective_value()

    return Case(m, objectives, solve, lambda values: [values[each] for each in (*make, spare, base)])


def in_gurobi():
    m = gurobi_model()
    make = [m.addVar(ub=12, vtype="I", name=f"make[{site}]") for site in SITES]
    spare, base = m.addVar(-2.5, 3), m.addVar(2, 2)
    objectives, output, hours = parts(make, spare, base)
    m.addRange(output, 12, 31.5, "output")
    m.addConstr(hours + 9 <= 50)

    def solve(name):
        m.setObjective(objectives[name][1], 1 if objectives[name][0] == "min" else -1)
        m.optimize()
        return m.ObjVal

    return Case(m, objectives, solve, lambda values: [values[each] for each in (*make, spare, base)])


def in_arrays():
    from scipy.optimize import milp

    m = Arrays(
        [[1, 1, 1, 1, 1], [0, 3, 2, 0, 0]],
        row_lower=[12, -np.inf],
        row_upper=[31.5, 41],
        lower=[0, 0, 0, -2.5, 2],
        upper=[12, 12, 12, 3, 2],
        integer=[1, 1, 1, 0, 0],
    )
    objectives = {
        "cost": ("min", [*COST, 3, 10], {"constant": 360}),
        "service": ("max", [*SERVICE, -0.5, 0], {"constant": -7}),
    }

    def solve(name):
        sense, vector, fields = objectives[name]
        costs = np.multiply(vector, 1 if sense == "min" else -1)
        rows = (m.matrix, m.row_lower, m.row_upper)
        return (
            milp(costs, constraints=rows, bounds=(m.lower, m.upper), integrality=m.integer).x @ vector
            + fields["constant"]
        )

    return Case(m, objectives, solve, list)


CASES = {build.__name__[3:]: build for build in (in_pyomo, in_pulp, in_linopy, in_mathopt, in_gurobi, in_arrays)}


def plan_of(linked, **values):
    return Solution(objectives={}, variables=dict.fromkeys(linked.model.variables, 0.0) | values, constraints={})
