"""`answer_within`, `incumbent`, `stop` and `refine`, through the whole service."""

import itertools
import json

import numpy as np
import pytest

from benchmarks.integer_models import depots, orders
from stemwise.client import Client, StemwiseError
from stemwise.problem.document import from_document
from stemwise.runs.session import Session
from stemwise_cli.supervisor.stack import Stack
from tests.support.models import example, hard_integer_model
from tests.system.support import eventually, metric

ENDLESS = hard_integer_model()
SOON = {"answer_within": 0.6}


def check(document, solution, objectives):
    """The plan against the model as it was written."""
    model = from_document(document)
    x = np.array([solution.variables[name] for name in model.variables])
    rows = model.matrix @ x
    assert (x[model.integer] == np.rint(x[model.integer])).all()
    assert max(*(model.lower - x), *(x - model.upper), *(model.row_lower - rows), *(rows - model.row_upper)) <= 1e-6
    assert model.costs @ x + model.constants == pytest.approx(list(objectives.values()))


def gains(point):
    return np.array([-point["miss"], point["count"]])


@pytest.fixture
def endless(client):
    return client.upload(ENDLESS).id


@pytest.mark.parametrize(
    ("method", "decision"),
    [
        ("improved-stem", {"action": "relax", "relax": {"count": 3}}),
        ("weighted-stem", {"action": "relax", "relax": {"count": 3}}),
        ("istm", {"action": "relax", "relax": {"count": 30}}),
        ("reference-point", {"action": "aspire", "levels": {"miss": 0, "count": 0}}),
        ("nimbus", {"action": "classify", "improve": ["miss"], "free": ["count"]}),
        ("lexicographic", {"action": "prioritise", "absolute_tolerances": {"miss": 1}}),
    ],
)
def test_every_integer_method_answers_with_a_true_plan_that_none_known_dominates(client, endless, method, decision):
    session = client.start(endless, method, SOON)
    seen = [*session.payoff.table, session.current.objectives]
    session = client.decide(session, decision["action"], **{key: decision[key] for key in decision.keys() - {"action"}})
    check(ENDLESS, client.solution(session.id), session.current.objectives)
    plan = gains(session.current.objectives)
    assert not any((gains(each) >= plan).all() and (gains(each) > plan + 1e-6).any() for each in seen)
    assert ("refine" in session.question.actions) == (not session.current.proved)
    assert sum("not proved" in warning for warning in session.warnings) == 1


def test_the_warning_and_the_bounds_count_the_constants(client, endless):
    payoff = client.payoff(endless, **SOON)
    assert (payoff.proved, payoff.bounds["count"]) == (False, 50)
    assert 1 <= payoff.bounds["miss"] < payoff.ideal["miss"]
    assert f"'miss' could be as low as 1 (the best found is {payoff.ideal['miss']:g})" in payoff.warnings[0]


def test_refine_searches_on_for_the_same_step_and_gets_no_worse(client, endless):
    session = client.relax(client.start(endless, "stem", SOON), {"count": 50})
    refined = client.refine(session, 0.8)
    assert refined.current.details["floors"] == session.current.details["floors"]
    assert refined.current.objectives["miss"] <= session.current.objectives["miss"] + 1e-6
    assert refined.current.room["miss"] == pytest.approx(refined.current.objectives["miss"] - 1)
    assert client.accept(refined).outcome == "accepted"


def test_a_plan_that_was_chosen_can_be_refined(client, endless):
    session = client.decide(client.start(endless, "nimbus", SOON), "classify", improve=["miss"], free=["count"])
    chosen = client.decide(session, "choose", plan=1)
    refined = client.refine(chosen, 0.3)
    assert (gains(refined.current.objectives) >= gains(chosen.current.objectives) - 1e-6).all()


def test_refine_ends_in_the_proof_that_enumeration_gives(client):
    document = orders(2, 14, 1)
    for row in document["constraints"][-2:]:
        row["upper"] *= 1.2
    model = from_document(document)
    plans = np.array([[*each, *(1 - np.array(each))] for each in itertools.product((0, 1), repeat=14)]).T
    points = (model.costs @ plans)[:, (model.matrix @ plans <= model.row_upper[:, None]).all(axis=0)].T
    session = client.start(client.upload(document).id, "stem", {"gap": 1.0, "scaling": "range"})
    ideal = np.array([*session.payoff.ideal.values()])
    assert not session.current.proved
    session = client.refine(session, 100)
    plan = np.array([*session.current.objectives.values()])
    assert session.current.proved and session.current.efficient
    assert not ((points <= plan).all(axis=1) & (points < plan).any(axis=1)).any()
    assert (ideal >= points.min(axis=0)).all()
    with pytest.raises(StemwiseError, match="is proved") as refusal:
        client.refine(session, 1)
    assert (refusal.value.code, client.get(Session, session.id)) == ("invalid_decision", session)


def test_incumbents_come_as_events_and_stop_answers_with_the_last_or_better(client, http, endless):
    options = {"ideal": {"miss": 0, "count": 50}, "nadir": {"miss": 2, "count": -1000}, "scaling": "range"}
    session, misses = client.start(endless, "stem", options, wait=False), []
    with http.stream("GET", f"/v1/sessions/{session.id}/events") as events:
        for line in events.iter_lines():
            if line.startswith("data:") and (incumbent := json.loads(line[5:])["incumbent"]):
                misses.append(round(incumbent["objectives"]["miss"]))
                if incumbent["gap"] is not None:
                    break
    stopped = client.stop(session)
    assert misses == sorted(misses, reverse=True) and stopped.current.objectives["miss"] <= misses[-1] + 1e-6
    assert (stopped.incumbent, stopped.current.efficient) == (None, None)
    check(ENDLESS, client.solution(session.id), stopped.current.objectives)


def test_stop_before_any_plan_answers_with_the_first(client, endless):
    session = client.stop(client.start(endless, wait=False))
    check(ENDLESS, client.solution(session.id), session.current.objectives)
    assert "relax" in session.question.actions and not any("do not conflict" in each for each in session.warnings)


def test_a_cancel_keeps_the_incumbent_for_a_retry(client, endless):
    session = client.start(endless, "stem", wait=False)
    eventually(lambda: client.get(Session, session.id).incumbent)
    assert client.retry(client.cancel(session), answer_within=1e-3).current.feasible


def test_a_branch_and_a_preview_start_from_the_archive(client, endless):
    first = client.start(endless, "stem", SOON)
    best = client.refine(client.relax(first, {"count": 50}), 1).current.objectives["miss"]
    preview = client.preview(first.id, "count", answer_within=1e-3)
    assert min(point.objectives["miss"] for point in preview.points) <= best + 1e-6
    branch = client.relax(client.branch(first.id, first.revision), {"count": 50})
    assert branch.current.objectives["miss"] <= best + 1e-6
    assert branch.payoff.ideal["miss"] <= best + 1e-6


def test_fronts_and_batches_answer_in_time_and_can_be_stopped(client, endless):
    scenarios = [{"name": f"without {at}", "variables": {f"x{at}": {"upper": 0}}} for at in range(3)]
    for front in (client.front(endless, answer_within=1), client.stop(client.front(endless, wait=False))):
        assert (front.status, front.complete) == ("done", False)
        check(ENDLESS, client.point_solution(front.id, front.points[0].id), front.points[0].objectives)
    for batch in (client.batch(endless, scenarios, **SOON), client.stop(client.batch(endless, scenarios, wait=False))):
        tables = [item.payoff for item in client.batch_results(batch.id)]
        assert [(table.proved, table.ideal["count"] <= 49) for table in tables] == [(False, True)] * 3


def test_a_proved_table_is_solved_once_for_a_problem(client, http):
    problem = client.upload(depots(5, 12, 11))
    before = metric(http, "stemwise_warm_starts_total")
    first = client.payoff(problem.id)
    assert metric(http, "stemwise_warm_starts_total") == before
    again = client.payoff(problem.id, time_limit=1e-6)
    assert (again.table, again.proved) == (first.table, True)


@pytest.mark.parametrize("name", ["two-products", "river"])
def test_a_generous_deadline_changes_no_continuous_answer(client, name):
    problem = client.upload(example(name)).id
    plain, timed = (client.start(problem, "stem", options) for options in ({}, {"answer_within": 100}))
    assert (timed.current, timed.question, timed.warnings) == (plain.current, plain.question, plain.warnings)


@pytest.mark.parametrize("seconds", ["0", "-1", "NaN", "Infinity", '"soon"'])
def test_a_bad_deadline_is_refused_everywhere(client, http, seconds):
    problem = client.upload(example("two-products")).id
    session, before = client.start(problem), metric(http, "stemwise_transitions_total")
    limit = f'"answer_within": {seconds}'
    bodies = {
        "sessions": f'"problem_id": "{problem}", "options": {{{limit}}}',
        "payoffs": f'"problem_id": "{problem}", {limit}',
        "fronts": f'"problem_id": "{problem}", {limit}',
        "batches": f'"problem_ids": ["{problem}"], {limit}',
        f"sessions/{session.id}/previews": f'"relax": "f1", {limit}',
    }
    for path, body in bodies.items():
        answer = http.post(f"/v1/{path}", content=f"{{{body}}}", headers={"content-type": "application/json"})
        assert answer.status_code in (400, 422), path
    assert metric(http, "stemwise_transitions_total") == before


def test_finished_work_cannot_be_stopped(client):
    payoff = client.payoff(client.upload(example("two-products")).id)
    with pytest.raises(StemwiseError, match="is done") as refusal:
        client.stop(payoff)
    assert (refusal.value.code, client.get(type(payoff), payoff.id)) == ("conflict", payoff)


def test_a_small_decision_gets_past_endless_work_that_fills_the_workers():
    with Stack(workers=1) as stack, Client(stack.url) as client:
        small = client.start(client.upload(example("two-products")).id)
        endless = client.upload(ENDLESS).id
        hard = [client.batch(endless, [{"name": "as it is"}], wait=False)]
        hard += [client.start(endless, wait=False) for _ in range(3)]
        for each in hard[1:]:
            eventually(lambda each=each: client.get(Session, each.id).incumbent)
        assert client.relax(small, {"f1": 2}, wait=60).current.proved
        assert client.start(endless, "stem", SOON, wait=60).status == "waiting"
        assert {client.get(type(each), each.id).status for each in hard} == {"computing"}
