"""Other programs, each reading a file and solving it. Gurobi's and CPLEX's free packages take only small models."""

import functools
import os
import shutil
import subprocess
from dataclasses import dataclass

import highspy
import pytest


@dataclass
class Solved:
    """`value` is for a single objective. The rest comes from the programs that take several."""

    value: float
    plan: dict[str, float] | None = None
    objectives: int = 1


@functools.cache
def _gurobi_environment():
    gurobipy = pytest.importorskip("gurobipy", reason="gurobipy is not installed")
    try:
        return gurobipy.Env(params={"OutputFlag": 0, "Threads": 1, "MIPGap": 0, "MIPGapAbs": 0})
    except gurobipy.GurobiError as error:
        pytest.skip(f"Gurobi does not run here: {error}")


def gurobi_model(path=None):
    environment = _gurobi_environment()
    import gurobipy

    return gurobipy.read(str(path), environment) if path else gurobipy.Model("built", env=environment)


def cplex_model(path=None):
    cplex = pytest.importorskip("cplex", reason="cplex is not installed", exc_type=ImportError)
    model = cplex.Cplex()
    for silence in (model.set_log_stream, model.set_results_stream, model.set_warning_stream, model.set_error_stream):
        silence(None)
    model.parameters.threads.set(1)
    model.parameters.mip.tolerances.mipgap.set(0)
    if path:
        model.read(str(path))
    return model


def glpsol(*arguments):
    if not shutil.which("glpsol") and not os.environ.get("CI"):
        pytest.skip("GLPK's glpsol is not installed")
    done = subprocess.run(["glpsol", *map(str, arguments)], capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout


def by_gurobi(path):
    model = gurobi_model(path)
    model.optimize()
    assert model.Status == 2
    return Solved(model.ObjVal, dict(zip(model.VarName, model.X, strict=True)), model.NumObj)


def by_cplex(path):
    model = cplex_model(path)
    model.solve()
    assert "optimal" in model.solution.get_status_string()
    plan = dict(zip(model.variables.get_names(), model.solution.get_values(), strict=True))
    return Solved(model.solution.get_objective_value(), plan, model.multiobj.get_num())


def highs_model(path):
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("mip_rel_gap", 0.0)
    assert model.readModel(str(path)) != highspy.HighsStatus.kError
    return model


def by_highs(path):
    model = highs_model(path)
    model.run()
    assert model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Solved(model.getObjectiveValue())


def by_glpk(path):
    result = path.with_suffix(".sol")
    glpsol("--lp" if path.suffix == ".lp" else "--freemps", path, "--write", result)
    lines = [line.split() for line in result.read_text(errors="replace").splitlines()]
    (summary,) = [line for line in lines if line[0] == "s"]
    assert summary[4:-1] in (["o"], ["f", "f"])
    return Solved(float(summary[-1]))
