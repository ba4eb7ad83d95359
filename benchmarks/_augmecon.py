"""Solve a knapsack with pyaugmecon. It needs NumPy 1, so it runs under a Python of its own: `python THIS IN OUT`."""

import json
import sys
import time
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyaugmecon import PyAugmecon


@pyo.SolverFactory.register("highs_for_augmecon")
class _Highs:
    """Pyomo's persistent HiGHS interface, without the arguments and options that pyaugmecon means for Gurobi."""

    _solvers: dict[int, Any] = {}

    def __init__(self, **_: Any) -> None:
        self.options: dict[str, Any] = {}

    def solve(self, model: Any) -> Any:
        if id(model) not in self._solvers:
            self._solvers[id(model)] = pyo.SolverFactory("appsi_highs")
        options = {"mip_rel_gap": 0.0, "threads": 1}
        result = self._solvers[id(model)].solve(model, load_solutions=False, options=options)
        if pyo.check_optimal_termination(result):
            self._solvers[id(model)].load_vars()
            for item in model.x.values():  # It holds values as equalities, which 53.999998 would break.
                item.value = round(item.value)
        else:
            result.solver.status = pyo.SolverStatus.warning
        return result


def main(source: Path, target: Path) -> None:
    task = json.loads(source.read_text())
    start, model = time.perf_counter(), pyo.ConcreteModel()
    model.x = pyo.Var(range(len(task["weights"])), within=pyo.Binary)
    model.capacity = pyo.Constraint(expr=pyo.sum_product(task["weights"], model.x, index=model.x) <= task["capacity"])
    model.obj_list = pyo.ObjectiveList()
    for profits in task["profits"]:
        model.obj_list.add(expr=pyo.sum_product(profits, model.x, index=model.x), sense=pyo.maximize).deactivate()
    options = {
        "grid_points": task["grid_points"],
        "nadir_points": task["nadir_points"],
        "penalty_weight": 0.5,  # Under one step of the first objective, and large enough for HiGHS to notice.
        "round_decimals": 2,
        "cpu_count": 2,
        "output_excel": False,
        "solver_name": "highs_for_augmecon",
    }
    search = PyAugmecon(model, options)
    search.solve()
    target.write_text(json.dumps({"seconds": time.perf_counter() - start, "points": search.get_pareto_solutions()}))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
