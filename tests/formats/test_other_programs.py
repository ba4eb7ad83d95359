"""Gurobi, CPLEX, HiGHS and GLPK solve our files as we do, and we solve theirs as they do."""

from dataclasses import replace

import numpy as np
import pytest

from stemwise.formats.reading import read_model
from stemwise.formats.writing import write_model
from stemwise.problem.document import from_document
from tests.formats.programs import (
    by_cplex,
    by_glpk,
    by_gurobi,
    by_highs,
    cplex_model,
    glpsol,
    gurobi_model,
    highs_model,
)
from tests.formats.support import best, costs, rows
from tests.formats.test_round_trips import AWKWARD
from tests.support.driver import LocalSession
from tests.support.models import EXAMPLES

FORMATS = pytest.mark.parametrize("format", ["lp", "mps"])
VENDORS = pytest.mark.parametrize("solve", [by_gurobi, by_cplex])
SEEDS = range(16)


def seeded(seed):
    """A bounded model with constants, both senses, every kind of limit, and one of four kinds of ranking."""
    rng = np.random.default_rng(seed)
    names = [f"x{index}" for index in range(6)]
    kinds = ["continuous", "integer", "binary"] if seed % 8 >= 4 else ["continuous"]

    def terms():
        return {name: round(rng.uniform(-9, 9), 3) for name in names}

    def variable(name):
        kind = str(rng.choice(kinds))
        return {"name": name, "type": kind} | ({} if kind == "binary" else {"lower": rng.choice([0, -4.0]), "upper": 9})

    def ranking():
        weight = {"weight": rng.choice([0.25, 1, 4])}
        tolerances = {"absolute_tolerance": rng.choice([0, 2.5, 7]), "relative_tolerance": rng.choice([0, 0.1])}
        return [
            {},
            weight | {"priority": rng.choice([-0.5, 0.25, 1e12])},
            weight | tolerances,
            weight | tolerances | {"priority": rng.choice([1.0, 2.0])},
        ][seed % 4]

    limits = [{"upper": 20}, {"lower": -15}, {"lower": -8, "upper": 11}, {}]
    return from_document(
        {
            "variables": [*map(variable, names), {"name": "stock", "lower": None}],
            "objectives": [
                {"name": f"f{index}", "sense": str(rng.choice(["min", "max"])), "terms": terms(), **ranking()}
                | {"constant": rng.choice([0, -35.5, 120])}
                for index in range(3)
            ],
            "constraints": [
                *({"terms": terms(), **limit} for limit in limits),
                {"terms": terms() | {"stock": 1}, "lower": 3, "upper": 3},
            ],
        }
    )


def saved(folder, model, format, **options):
    path = folder / f"ours.{format}"
    path.write_bytes(write_model(model, format, **options))
    return path


def values(model, plan):
    return list(model.costs @ np.array([plan[name] for name in model.variables]) + model.constants)


def our_plan(model):
    return pytest.approx(LocalSession(model, "lexicographic").f, rel=1e-5, abs=1e-3)


@VENDORS
@FORMATS
def test_our_file_gives_our_lexicographic_plan(solve, format, tmp_path):
    for seed in SEEDS:
        model = seeded(seed)
        solved = solve(saved(tmp_path, model, format))
        assert (solved.objectives, values(model, solved.plan)) == (3, our_plan(model)), seed


@VENDORS
@FORMATS
def test_each_linear_example_gives_our_lexicographic_plan(solve, format, tmp_path):
    paths = [path for path in sorted(EXAMPLES.glob("*.yaml")) if len(path.suffixes) == 1]
    models = [model for path in paths if (model := read_model(path.read_bytes(), format="yaml")).kind != "nonlinear"]
    assert len(models) >= 8
    for model in models:
        assert values(model, solve(saved(tmp_path, model, format)).plan) == our_plan(model), model.name


@VENDORS
@FORMATS
def test_an_objective_without_weight_costs_the_others_nothing(solve, format, tmp_path):
    first, second, third = (model := seeded(4)).objectives
    third = replace(third, weight=0.0, sense="min" if first.sense == "max" else "max")
    model = replace(model, objectives=[first, replace(second, absolute_tolerance=50.0), third])
    assert values(model, solve(saved(tmp_path, model, format)).plan) == our_plan(model)


@pytest.mark.parametrize("solve", [by_gurobi, by_cplex, by_highs, by_glpk])
@FORMATS
def test_a_single_objective_has_its_optimum_everywhere(solve, format, tmp_path):
    for seed in SEEDS:
        model, warnings = seeded(seed), []
        path = saved(tmp_path, model, format, single_objective="f1", warnings=warnings)
        if format == "mps" and model.objectives[1].sense == "max":
            assert "for GLPK, write LP" in warnings[0]
            if solve is by_glpk:
                continue
        assert solve(path).value == pytest.approx(best(model, 1), abs=1e-4), seed


@pytest.mark.parametrize("solve", [by_gurobi, by_cplex, by_highs, by_glpk])
@FORMATS
@pytest.mark.parametrize("with_rows", [True, False])
def test_every_name_is_written_so_that_each_program_reads_it(solve, format, with_rows, tmp_path):
    names = [*AWKWARD, "E", "e.1", "e(1)", "ee", "Ee1", "int", "sos", "é" * 200, "产" * 200]
    limited = [{"name": name, "terms": {name: 2}, "lower": 3, "upper": 8} for name in names]
    model = from_document(
        {
            "variables": [{"name": name, "lower": 1, "upper": 5, "type": "integer"} for name in names],
            "objectives": [{"name": "e", "sense": "min", "terms": dict.fromkeys(names, 3), "constant": 7}],
            "constraints": limited if with_rows else [],
        }
    )
    assert solve(saved(tmp_path, model, format)).value == pytest.approx(7 + 3 * len(names) * (2 if with_rows else 1))


@FORMATS
@pytest.mark.parametrize(("program", "solve"), [(gurobi_model, by_gurobi), (cplex_model, by_cplex)])
def test_a_file_of_gurobi_or_cplex_gives_its_plan_here(program, solve, format, tmp_path):
    for seed in SEEDS:
        model, theirs = seeded(seed), tmp_path / f"theirs.{format}"
        program(saved(tmp_path, model, "mps")).write(str(theirs))
        again = read_model(theirs.read_bytes(), filename=theirs.name)
        plan = dict(zip(again.variables, LocalSession(again, "lexicographic").x, strict=True))
        assert values(model, plan) == pytest.approx(values(model, solve(theirs).plan), abs=1e-3), seed
        assert not again.warnings


@FORMATS
@pytest.mark.parametrize("program", ["highs", "glpk"])
def test_a_file_of_highs_or_glpk_has_its_optimum_here(program, format, tmp_path):
    for seed in SEEDS:
        model, theirs = seeded(seed), tmp_path / f"theirs.{format}"
        ours = saved(tmp_path, model, "lp", single_objective="f0")
        if program == "highs":
            highs_model(ours).writeModel(str(theirs))
        else:
            glpsol("--lp", ours, "--check", "--wlp" if format == "lp" else "--wfreemps", theirs)
        sense = [f"{model.objectives[0].sense}:{name}" for name in costs(read_model(theirs.read_bytes()))]
        again = read_model(theirs.read_bytes(), objectives=sense if (program, format) == ("glpk", "mps") else [])
        assert best(again) == pytest.approx(best(model)), seed


def test_glpk_keeps_a_constant_in_a_comment_or_with_its_own_sign(tmp_path):
    source = tmp_path / "source.glp"
    source.write_text("p lp min 1 1 1\ni 1 l 2\na 0 0 40\na 0 1 3\na 1 1 1\ne\n")  # 40 + 3 x, with x >= 2
    for flag, name in (("--wlp", "a.lp"), ("--wfreemps", "b.mps"), ("--wmps", "c.mps")):
        glpsol("--glp", source, "--check", flag, tmp_path / name)
        assert best(read_model((tmp_path / name).read_bytes(), filename=name)) == 46


@FORMATS
def test_a_model_that_was_built_in_gurobi_is_read_as_it_was_built(format, tmp_path):
    built, path = gurobi_model(), tmp_path / f"built.{format}"
    names = ["line-1", "line-2", "line", "R+D", "2030_sales"]
    x = [built.addVar(name=name, vtype="I" if index == 0 else "C") for index, name in enumerate(names)]
    built.ModelSense = -1
    built.setObjectiveN(3 * x[0] + 2 * x[1] + x[2] + 100, 0, priority=2, weight=4, abstol=6, name="profit")
    built.setObjectiveN(x[0] - x[3] - 0.5 * x[4] - 7, 1, priority=1, weight=-1, name="waste")
    built.addConstr(sum(x) <= 9.5, name="cap")
    built.addConstr(x[3] + 2 * x[4] <= 8, name="cap" if format == "lp" else "other")
    built.addConstr(x[0] - x[2] <= 3, name="late").Lazy = 3
    built.addRange(x[1] + x[2], 1, 5, name="band")
    built.write(str(path))
    built.optimize()
    model = read_model(path.read_bytes(), filename=path.name)
    assert set(model.variables) == {*names, "Rgband"} and len(rows(model)) == 4
    wanted = [built.getObjective(index).getValue() for index in range(2)]
    assert wanted == our_plan(model)
    assert len(model.warnings) == (2 if format == "lp" else 0)
