"""What holds for every library."""

import subprocess
import sys

import pytest

from stemwise.client import Solution, StemwiseError
from stemwise.modelling import link
from tests.modelling.support import CASES, parts


@pytest.mark.parametrize("library", CASES)
def test_a_session_agrees_with_the_librarys_own_solver_and_its_plan_is_loaded(library, client):
    case = CASES[library]()
    linked = link(case.model, case.objectives)
    assert repr(linked).startswith("<Linked: integer, 2 objectives, 5 variables")
    assert linked.to_document() == link(case.model, case.objectives).to_document()
    first = client.start(client.upload(linked), "stem")
    assert first.payoff.ideal == pytest.approx({name: case.solve(name) for name in case.objectives})
    session = client.accept(client.relax(first, {"cost": "2%"}))
    assert session.current.objectives["service"] > first.current.objectives["service"]

    *make, spare, base = case.plan(linked.load(client.solution(session, zeros=False)))
    objectives, output, hours = parts(make, spare, base)
    assert {name: value for name, (_, value) in objectives.items()} == pytest.approx(session.current.objectives)
    assert 12 - 1e-6 <= output <= 31.5 + 1e-6 and hours <= 41 and base == 2
    assert make == [round(each) for each in make]


@pytest.mark.parametrize("library", CASES)
def test_without_a_map_the_models_own_objective_is_taken(library):
    case = CASES[library]()
    with pytest.raises(StemwiseError, match="the model has no objective"):
        link(case.model)
    if library not in ("pyomo", "arrays"):
        case.solve("service")  # That sets it.
        own, given = link(case.model).model, link(case.model, case.objectives).model
        assert [(each.sense, each.constant) for each in own.objectives] == [("max", 0 if library == "linopy" else -7)]
        assert own.costs.toarray()[0].tolist() == given.costs.toarray()[1].tolist()


@pytest.mark.parametrize("library", CASES)
def test_an_objective_that_is_no_expression_is_named(library):
    case = CASES[library]()
    for wrong in ("cost", {"a": 1}):
        with pytest.raises(StemwiseError, match="objective 'mine': give"):
            link(case.model, {"mine": ("min", wrong)})


@pytest.mark.parametrize("library", [name for name in CASES if name != "arrays"])
def test_a_variable_of_another_model_is_not_taken_for_its_namesake(library):
    case, other = CASES[library](), CASES[library]()
    if library == "gurobi":
        other.model.update()
    if library == "pulp" and not hasattr(case.model, "has_sos"):  # In PuLP 3, a variable belongs to no model.
        assert len(set(link(case.model, other.objectives).model.variables)) == 10
        return
    with pytest.raises(StemwiseError, match="objective 'cost' has a variable that is not in this model"):
        link(case.model, other.objectives)


@pytest.mark.parametrize(
    ("objectives", "words"),
    [
        ({}, "at least one"),
        ([("min", 1)], "give a map"),
        ({"a": [1, 2, 3, 4, 5]}, """'a': give \\("min", expression\\)"""),
        ({"a": ("least", 1)}, "'a': give"),
        ({3: ("min", 1)}, "must be text"),
        ({"a": ("min", 1, {"priorty": 1})}, "did you mean 'priority'"),
        ({"a": ("min", 1, {"weight": "2"})}, "must be a number"),
        ({"a": ("min", 1, {"weight": -2})}, "the weight is -2"),
        ({"a": ("min", float("nan"))}, "'a': the coefficient of 'x\\[0\\]' is nan"),
    ],
)
def test_a_wrong_map_is_refused(objectives, words):
    with pytest.raises(StemwiseError, match=words):
        link(CASES["arrays"]().model, objectives)


def test_another_kind_of_model_is_refused():
    from ortools.linear_solver.python import model_builder

    for other in ({"objectives": []}, model_builder.Model()):
        with pytest.raises(StemwiseError, match="cannot be linked; give a Pyomo"):
            link(other)


@pytest.mark.parametrize("values", [{"x[0]": 1.0, "y": 2.0}, {"x[0]": 0.0}])
def test_a_plan_of_another_model_is_not_loaded(values):
    case = CASES["arrays"]()
    with pytest.raises(StemwiseError, match="the plan is of another model"):
        link(case.model, case.objectives).load(Solution(objectives={}, variables=values, constraints={}))


def test_a_library_is_imported_only_when_it_is_used():
    program = "import sys, stemwise.modelling; print(*{name.partition('.')[0] for name in sys.modules})"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert "scipy" in loaded and not {"pyomo", "pulp", "linopy", "ortools", "gurobipy", "highspy", "pandas"} & {*loaded}
