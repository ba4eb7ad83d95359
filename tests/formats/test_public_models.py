"""Other people's files give their known answers, by SciPy and by the workers' solvers."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

from stemwise.formats.reading import read_model
from stemwise.formats.writing import write_model
from stemwise.payoff.tables import Tables
from stemwise.runs import payoff
from tests.formats.support import best, meaning, minimise
from tests.support.driver import Bench
from tests.support.public import PUBLIC, needs_public_models

pytestmark = needs_public_models

OPTIMA = {
    "lp/afiro_3obj_bare_labels.lp": -464.753143,
    "lp/docplex_diet.lp": 2.6904091717,
    "lp/netlib_boeing2.lp": -315.01872802,
    "lp/pulp_WhiskasModel2.lp": 0.52,
    "lp/pulp_BeerDistributionProblem.lp": 8300,
    "lp/pyomo_concrete1.lp": 1,
    "lp/pyomo_jobshop_small_bigm.lp": 11,
    "mps/afiro.mps": -464.753143,
    "mps/adlittle.mps": 225494.963162,
    "mps/25fv47.mps": 5501.845888,
    "mps/perold.mps": -9380.755278,
    "mps/e226.mps": -11.638929,
    "mps/flugpl.mps": 1201500,
    "mps/comment.mps": -4,
    "mps/silly-names.mps": -1,
    "mps/stacked_data.mps": 11.5,
    "mps/free_integer.mps": 1,
}


def load(name):
    return read_model((PUBLIC / name).read_bytes(), filename=name)


@pytest.mark.parametrize("name", OPTIMA)
def test_the_first_objective_has_its_known_optimum(name):
    assert best(load(name)) == pytest.approx(OPTIMA[name], rel=1e-7)
    bench = Bench(load(name))
    ideal = bench.run(payoff.KIND, Tables()).view(bench.problem).ideal
    assert next(iter(ideal.values())) == pytest.approx(OPTIMA[name], rel=1e-7)


@pytest.mark.parametrize("name", OPTIMA)
def test_a_file_is_recognised_by_content_and_survives_conversion(name):
    model = read_model((PUBLIC / name).read_bytes())
    for format in ("lp", "mps"):
        assert meaning(read_model(write_model(model, format))) == meaning(model)


@pytest.mark.parametrize(
    "name", ["lp/pyomo_row_ordering_v1.lp", "lp/jump_hydro.lp", "mps/galenet.mps", "mps/woodinfe.mps"]
)
def test_infeasible(name):
    model = load(name)
    assert minimise(model, np.zeros(len(model.variables))).status == 2


def test_crossing_bounds_are_kept_with_a_warning():
    model = load("lp/jump_hydro.lp")
    assert (model.upper == -400).sum() == (model.lower > model.upper).sum() == 24
    assert "no feasible plan" in model.warnings[-1]


def test_unbounded():
    model = load("mps/gas11.mps")
    cost = model.costs.toarray()[0]
    assert minimise(model, cost, extra=[LinearConstraint(cost, -1e6)]).fun == pytest.approx(-1e6)
    assert minimise(model, cost).status == 3


def test_bare_labels_are_three_objectives():
    assert [each.name for each in load("lp/afiro_3obj_bare_labels.lp").objectives] == ["OBJ1", "OBJ2", "OBJ3"]


def test_priorities_and_weights_give_the_known_levels():
    model, kept, levels = load("lp/gurobi_multiobj.lp"), [], []
    for priority in (3, 2, 1):
        blend = [each.sign * each.weight * (each.priority == priority) for each in model.objectives] @ model.costs
        levels.append(-minimise(model, -blend, extra=kept).fun)
        kept.append(LinearConstraint(blend, levels[-1] - 1e-7))
    assert levels == pytest.approx([10, 9.25, 6])
    assert (model.objectives[3].absolute_tolerance, model.objectives[3].relative_tolerance) == (4, 0.01)


def test_the_energy_model_has_its_known_optima_in_order_of_priority():
    model = load("lp/cplex_cairn_multiobj.lp")
    assert [each.priority for each in model.objectives] == [0, 1]
    assert best(model, 1) == pytest.approx(0, abs=1e-6)
    kept = LinearConstraint(model.costs[[1]], ub=0)
    assert best(model, 0, extra=[kept]) == pytest.approx(3725388.6426, rel=1e-7)


def test_the_knapsack_has_its_known_front():
    model = load("mps/moip_2_30_1_knapsack.mop")
    assert model.integer.all() and (model.lower == 0).all() and np.isposinf(model.upper).all()
    items = list(zip(model.matrix.toarray()[0].astype(int), model.costs.toarray().T, strict=True))
    fronts = []  # For each capacity, by dynamic programming.
    for capacity in range(int(model.row_upper[0]) + 1):
        points = np.vstack([[0, 0], *(fronts[capacity - size] + cost for size, cost in items if size <= capacity)])
        points = points[np.lexsort(points.T[::-1])]
        fronts.append(points[np.diff(np.minimum.accumulate(points[:, 1]), prepend=1) < 0])
    lines = map(str.split, (PUBLIC / "fronts/moip_2_30_1_knapsack.out").read_text().splitlines())
    known = sorted([int(text) for text in words] for words in lines if len(words) == 2)
    assert len(known) == 70
    assert fronts[-1].tolist() == known


@pytest.mark.parametrize("name", ["10-12-844-a", "22-8-25-a"])
def test_the_ideal_is_the_least_of_the_known_vertices(name):
    lines = (PUBLIC / f"vlp/{name}.res").read_text().splitlines()
    vertices = np.array([[Fraction(text) for text in line.split()[1:]] for line in lines if line[:1] == "V"], float)
    model = load(f"vlp/{name}.vlp")
    assert [best(model, index) for index in range(len(model.objectives))] == pytest.approx(vertices.min(axis=0))
    # The ideals are mostly zero, which a misread matrix could also give. A weighted sum is a sharper check.
    weights = np.random.default_rng(1).uniform(1, 2, len(model.objectives))
    assert minimise(model, weights @ model.costs).fun == pytest.approx((vertices @ weights).min())
