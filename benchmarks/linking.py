"""How long `link` takes, against each library's own LP writer, on a transport model with 400,000 variables.

    python benchmarks/linking.py [--sources N] [--repeats N] [LIBRARY ...]

Times are CPU seconds of all threads, the least of the repeats. Both sides read the model's one objective, and the
writers have their defaults. MathOpt writes no LP from Python, so its MPS stands in. The last column adds the JSON that
`Client.upload` makes. The exit status is 1 if `link` takes more than twice as long as a writer.
"""

import argparse
import gc
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from stemwise.client.transport import encode
from stemwise.modelling import link

MOST = 2
SINKS = 1000
SUPPLY, DEMAND = 5000.0, 1.0


def pyomo(costs):
    import pyomo.environ as pyo

    sources, sinks = map(range, costs.shape)
    m, price = pyo.ConcreteModel(), costs.tolist()
    m.flow = pyo.Var(sources, sinks, within=pyo.NonNegativeReals)
    m.supply = pyo.Constraint(sources, rule=lambda m, i: sum(m.flow[i, j] for j in sinks) <= SUPPLY)
    m.demand = pyo.Constraint(sinks, rule=lambda m, j: sum(m.flow[i, j] for i in sources) >= DEMAND)
    m.cost = pyo.Objective(expr=sum(price[i][j] * m.flow[i, j] for i in sources for j in sinks))
    return m, m.write


def pulp(costs):
    import pulp

    m = pulp.LpProblem("transport")
    flow = {(i, j): m.add_variable(f"flow_{i}_{j}", 0) for i, j in np.ndindex(costs.shape)}
    sources, sinks = map(range, costs.shape)
    m += pulp.lpSum(price * each for price, each in zip(costs.ravel().tolist(), flow.values(), strict=True))
    for i in sources:
        m += pulp.lpSum(flow[i, j] for j in sinks) <= SUPPLY
    for j in sinks:
        m += pulp.lpSum(flow[i, j] for i in sources) >= DEMAND
    return m, m.writeLP


def linopy(costs):
    import linopy
    import pandas

    m = linopy.Model()
    axes = [pandas.RangeIndex(size, name=name) for size, name in zip(costs.shape, ("source", "sink"), strict=True)]
    flow = m.add_variables(0, coords=axes, name="flow")
    m.add_constraints(flow.sum("sink") <= SUPPLY, name="supply")
    m.add_constraints(flow.sum("source") >= DEMAND, name="demand")
    m.add_objective((flow * pandas.DataFrame(costs, *axes)).sum())
    return m, lambda path: m.to_file(path, progress=False)


def mathopt(costs):
    from ortools.math_opt.io.python.mps_converter import model_proto_to_mps
    from ortools.math_opt.python import mathopt

    m = mathopt.Model()
    supply = [m.add_linear_constraint(ub=SUPPLY) for _ in costs]
    demand = [m.add_linear_constraint(lb=DEMAND) for _ in costs.T]
    for (i, j), price in np.ndenumerate(costs):
        flow = m.add_variable(lb=0, name=f"flow[{i},{j}]")
        supply[i].set_coefficient(flow, 1)
        demand[j].set_coefficient(flow, 1)
        m.objective.set_linear_coefficient(flow, price)
    return m, lambda path: Path(path).write_text(model_proto_to_mps(m.export_model()))


def gurobipy(costs):
    import gurobipy

    m = gurobipy.Model(env=gurobipy.Env(params={"OutputFlag": 0}))
    flow = m.addMVar(costs.shape, obj=costs, name="flow")
    m.addConstr(flow.sum(axis=1) <= SUPPLY, name="supply")
    m.addConstr(flow.sum(axis=0) >= DEMAND, name="demand")
    m.update()
    return m, m.write


LIBRARIES = {build.__name__: build for build in (pyomo, pulp, linopy, mathopt, gurobipy)}


def seconds(action, repeats):
    times = []
    for _ in range(repeats):
        gc.collect()
        start = time.process_time()
        answer = action()
        times.append(time.process_time() - start)
    return min(times), answer


def report(library, costs, path, repeats):
    model, write = LIBRARIES[library](costs)
    theirs, _ = seconds(lambda: write(path), repeats)
    ours, linked = seconds(lambda: link(model), repeats)
    sending, _ = seconds(lambda: encode(linked.to_document()), repeats)
    if linked.model.matrix.nnz != 2 * costs.size or not np.isclose(linked.model.costs.sum(), costs.sum()):
        raise SystemExit(f"the model of {library} was misread")
    ratios = f"{ours / theirs:.2f}{', MISSED' * (ours > MOST * theirs)} | {(ours + sending) / theirs:.2f}"
    print(f"| {library} | {theirs:.2f} s | {ours:.2f} s | {ratios} |", flush=True)
    return ours <= MOST * theirs


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("libraries", nargs="*", default=list(LIBRARIES), help=f"of {', '.join(LIBRARIES)}")
    parser.add_argument("--sources", type=int, default=400, help=f"each has {SINKS:,} variables")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    costs = np.random.default_rng(0).uniform(1, 10, (options.sources, SINKS)).round(2)
    print("| Library | Its writer | link | Ratio | With the JSON |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        met = [report(name, costs, f"{folder}/model.lp", options.repeats) for name in options.libraries]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
