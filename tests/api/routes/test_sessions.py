"""Sessions over HTTP, with real workers."""

import json

import pytest

from stemwise.client import StemwiseError, WorkFailed
from stemwise.runs.payoff import Payoff
from stemwise.runs.session import Session
from tests.support.models import EXAMPLES, example, hard_integer_model, model


def open_session(http, name="two-products", **body):
    problem = http.post("/v1/problems", json=example(name)).json()
    response = http.post("/v1/sessions?wait=100", json={"problem_id": problem["id"], **body})
    assert response.status_code == 201
    return response.json()


def decide(http, session, action, **fields):
    body = {"revision": session["revision"], "action": action, **fields}
    return http.post(f"/v1/sessions/{session['id']}/decisions?wait=100", content=json.dumps(body), headers=JSON)


def values(session):
    return pytest.approx(list(session["current"]["objectives"].values()), abs=1e-3)


JSON = {"Content-Type": "application/json"}
WEIGHTS = {"weights": {"f1": 0.6, "f2": 0.2, "f3": 0.2}}


@pytest.mark.parametrize(
    ("method", "name", "options", "relax", "variables"),
    [
        ("stem", "two-products", {}, {"f1": 2}, {"x1": 0.2195, "x2": 0}),
        ("improved-stem", "two-products", {}, {"f1": 2}, {"x1": 0, "x2": 1.0123}),
        ("weighted-stem", "three-objectives", WEIGHTS, {"f2": 5}, {"x1": 0, "x2": 0, "x3": 3.2661}),
    ],
)
def test_a_whole_session(http, method, name, options, relax, variables):
    first = open_session(http, name, method=method, options=options)
    assert (first["status"], first["iteration"], first["current"]["efficient"]) == ("waiting", 1, True)
    assert list(first["question"]["actions"]) == ["relax", "accept", "abandon"]
    second = decide(http, first, "relax", relax=relax).json()
    assert (second["status"], second["iteration"]) == ("waiting", 2)
    last = decide(http, second, "accept").json()
    assert (last["status"], last["outcome"], last["question"]) == ("done", "accepted", None)
    solution = http.get(f"/v1/sessions/{last['id']}/solution").json()
    assert solution["variables"] == pytest.approx(variables, abs=1e-3)
    assert solution["objectives"] == pytest.approx(last["current"]["objectives"])
    steps = http.get(f"/v1/sessions/{last['id']}/history").json()["items"]
    assert [step["decision"] for step in steps] == [None, {"action": "relax", "relax": relax}, {"action": "accept"}]


def test_the_question_publishes_a_schema_in_the_models_own_names(http):
    schema = open_session(http)["question"]["actions"]["relax"]
    assert list(schema["properties"]["relax"]["properties"]) == ["f1", "f2"]
    assert schema["properties"]["hold"]["items"]["enum"] == ["f1", "f2"]


@pytest.mark.parametrize(
    ("action", "fields", "words"),
    [
        ("relax", {"relax": {"f11": 1}}, "relax: there is no objective 'f11'; did you mean 'f1'?"),
        ("relax", {"relax": {"f1": -2}}, "relax.f1: the amount to give up cannot be negative"),
        ("relax", {"relax": {"f1": "-5%"}}, "relax.f1: the amount to give up cannot be negative"),
        ("relax", {"relax": {"f1": float("nan")}}, "relax.f1: the amount must be a finite number"),
        ("relax", {"relax": {"f1": float("inf")}}, "relax.f1: the amount must be a finite number"),
        ("relax", {"relax": {"f1": True}}, "relax.f1: the amount must be a finite number"),
        ("relax", {"relax": {"f1": "a lot"}}, "a percentage such as '5%', not 'a lot'"),
        ("relax", {"relax": {"f1": 1, "f2": 1}}, "relax: every objective is relaxed or held"),
        ("relax", {"relax": {"f1": 1}, "hold": ["f2"]}, "relax: every objective is relaxed or held"),
        ("relax", {"relax": {"f1": 1}, "hold": ["f1"]}, "hold: 'f1' cannot be both"),
        ("relax", {"relax": {}}, "relax: name at least one"),
        ("relax", {}, "relax: Field required"),
        ("relax", {"relax": {"f1": 1}, "hodl": []}, "no field 'hodl'; did you mean 'hold'?"),
        ("accept", {"relax": {"f1": 1}}, "no field 'relax'"),
        ("acept", {}, "no action 'acept'; did you mean 'accept'?"),
    ],
)
def test_a_bad_decision_is_named_and_leaves_the_session_as_it_was(http, action, fields, words):
    session = open_session(http, method="stem")
    response = decide(http, session, action, **fields)
    assert (response.status_code, response.headers["content-type"]) == (422, "application/problem+json")
    assert response.json()["code"] == "invalid_decision"
    assert words in response.json()["detail"]
    assert http.get(f"/v1/sessions/{session['id']}").json() == session


def test_a_stale_revision_and_a_decision_after_the_end_are_conflicts(http):
    first = open_session(http, method="stem")
    second = decide(http, first, "relax", relax={"f1": 1}).json()
    stale = decide(http, first, "relax", relax={"f1": 2})
    assert (stale.status_code, stale.json()["code"]) == (409, "stale_revision")
    assert f"revision: {first['revision']} is stale" in stale.json()["detail"]
    assert http.get(f"/v1/sessions/{first['id']}").json() == second
    last = decide(http, second, "abandon").json()
    assert (last["status"], last["outcome"]) == ("done", "abandoned")
    assert decide(http, last, "accept").status_code == 409


def test_a_branch_goes_its_own_way_and_outlives_its_parent(client):
    first = client.start(client.upload(example("two-products")).id, "stem")
    second = client.relax(first, {"f1": 2})
    branch = client.branch(first.id, first.revision)
    assert (branch.current, branch.branched_from.session_id) == (first.current, first.id)
    assert client.session(first.id) == second
    client.delete(second)
    other = client.relax(branch, {"f2": 2})
    assert list(other.current.objectives.values()) == pytest.approx([1.9027, -3.8054], abs=1e-3)
    assert client.solution(other.id, revision=first.revision).variables["x2"] == pytest.approx(0.4514, abs=1e-3)
    assert [step.iteration for step in client.history(other.id)] == [1, 2]
    with pytest.raises(StemwiseError, match="the history has no step 1; its steps are 3, 5"):
        client.branch(other.id, 1)


def test_events_follow_a_session_to_its_end(http):
    session = open_session(http, method="stem")
    seen = []
    with http.stream("GET", f"/v1/sessions/{session['id']}/events") as stream:
        for line in stream.iter_lines():
            if line.startswith("data:"):
                seen.append(event := json.loads(line[5:]))
                if event["status"] == "waiting" and event["iteration"] == 1:
                    decide(http, event, "relax", relax={"f1": 2})
                elif event["status"] == "waiting":
                    decide(http, event, "accept")
    assert seen[0] == session
    assert (seen[-1]["outcome"], values(seen[-1])) == ("accepted", [-1.0973, 0.2195])


def test_the_solution_has_slacks_and_its_variables_can_be_searched(client, http):
    session = client.start(client.upload(EXAMPLES / "production-plan.yaml").id)
    solution = client.solution(session.id)
    lacquer = sum(solution.variables[f"{item}_south"] * hours for item, hours in LACQUER.items())
    assert solution.constraints["lacquer line south"].slack == pytest.approx(620 - lacquer, abs=1e-6)
    assert solution.constraints["chair orders"].slack == 0
    assert client.solution(session.id, zeros=False).variables == {k: v for k, v in solution.variables.items() if v}
    page = http.get(f"/v1/sessions/{session.id}/variables?search=SOUTH&offset=1&limit=2").json()
    assert ([item["name"] for item in page["items"]], page["total"]) == (["tables_south", "shelves_south"], 4)


LACQUER = {"chairs": 0.2, "tables": 0.7, "shelves": 0.3}


def test_one_objective_is_enough_for_a_payoff_table_but_not_for_a_session(client):
    problem = client.upload(model({"cost": "min 3 + x"}, ["x >= 2", "x <= 5"]))
    payoff = client.payoff(problem.id, worst=True)
    assert (payoff.status, payoff.table, payoff.worst) == ("done", [{"cost": 5}], {"cost": 8})
    with pytest.raises(StemwiseError, match="needs two or more objectives") as caught:
        client.start(problem.id)
    assert caught.value.code == "unsupported"


def test_a_method_that_cannot_serve_a_model_names_those_that_can(client):
    problem = client.upload(model({"a": "max x^2", "b": "min x"}, ["x <= 2"]))
    with pytest.raises(StemwiseError, match="cannot serve nonlinear models; use one of stem, weighted-stem"):
        client.start(problem.id, "improved-stem")


@pytest.mark.parametrize(
    ("constraints", "code"), [(["x >= 2", "x + y <= 1"], "infeasible"), (["y <= 1"], "unbounded_objective")]
)
def test_a_model_without_an_answer_ends_as_failed(client, constraints, code):
    problem = client.upload(model({"a": "max x", "b": "max y"}, constraints))
    for begin in (client.start, client.payoff):
        with pytest.raises(WorkFailed) as caught:
            begin(problem.id)
        assert (caught.value.code, caught.value.work.status) == (code, "failed")
        assert {"conflict", "variables"} & caught.value.data.keys()
    assert caught.value.work.table is None


def test_work_that_computes_can_be_waited_on_cancelled_and_deleted(client):
    session = client.start(client.upload(hard_integer_model()).id, "stem", wait=0.2)
    assert (session.status, session.progress.total) == ("computing", 2)
    with pytest.raises(StemwiseError, match="has no variables to show"):
        client.solution(session.id)
    assert client.cancel(session).status == "cancelled"
    assert session.id in [item.id for item in client.page(Session).items]
    client.delete(session)
    assert session.id not in [item.id for item in client.page(Session).items]
    with pytest.raises(StemwiseError, match="there is no session"):
        client.session(session.id)
    payoff = client.payoff(client.upload(example("two-products")).id)
    with pytest.raises(StemwiseError, match="only work that computes"):
        client.cancel(payoff)
    with pytest.raises(StemwiseError, match="there is no session"):
        client.session(payoff.id)
    assert client.get(Payoff, payoff.id) == payoff
