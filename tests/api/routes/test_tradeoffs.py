"""Previews, prices and comparisons through the real service, the client and the terminal."""

import pytest

from stemwise.errors import StemwiseError
from stemwise.runs.preview import Preview
from stemwise.runs.pricing import Pricing
from tests.support.models import EXAMPLES, example, hard_integer_model, model, stemwise


@pytest.fixture
def session(client):
    return client.start(client.upload(example("two-products")).id, "stem")


@pytest.mark.parametrize("method", ["stem", "improved-stem", "istm"])
def test_a_preview_leaves_the_session_alone_and_a_decision_gives_its_plan(client, method):
    session = client.start(client.upload(example("production-plan")).id, method)
    preview = client.preview(session.id, "on_time", hold=["overtime"])
    assert (preview.status, preview.complete, preview.session_revision) == ("done", True, session.revision)
    assert client.session(session.id) == session
    assert len(preview.points) > 1
    for point in preview.points:
        after = client.relax(client.branch(session.id, session.revision), {"on_time": point.amount}, hold=["overtime"])
        assert after.current.objectives == pytest.approx(point.objectives, rel=1e-7, abs=1e-5)


def test_a_preview_is_work_of_its_own_that_outlives_its_session(client, http, session):
    made = http.post(f"/v1/sessions/{session.id}/previews?wait=100", json={"relax": "f2"})
    assert (made.status_code, made.json()["status"]) == (201, "done")
    assert made.json()["points"][-1]["objectives"] == pytest.approx({"f1": 6, "f2": -12})
    client.delete(session)
    preview = client.get(Preview, made.json()["id"])
    assert preview in client.page(Preview).items
    client.delete(preview)
    assert http.get(f"/v1/previews/{preview.id}").status_code == 404


def test_a_preview_takes_the_sessions_time_limit_and_can_be_cancelled(client):
    bounds = {"ideal": {"miss": 0, "count": 50}, "nadir": {"miss": 2, "count": -1000}}
    options = bounds | {"time_limit": 1.5, "scaling": "range"}
    session = client.start(client.upload(hard_integer_model()).id, "stem", options)
    endless = client.preview(session.id, "count", time_limit=600, wait=False)
    assert client.cancel(endless).status == "cancelled"
    limited = client.preview(session.id, "count", max_points=2, up_to=1, wait=False)
    limited = ended(client, limited)
    assert (limited.status, "time limit" in limited.warnings[0]) == ("done", True)
    assert client.session(session.id) == session


def ended(client, work):
    """Finished or failed: a busy machine may not find a plan within a short limit."""
    try:
        return client.wait(work)
    except StemwiseError:
        return client.get(type(work), work.id)


def test_an_earlier_step_of_an_ended_session_has_previews_and_prices(client, session):
    client.accept(client.relax(session, {"f1": 2}))
    with pytest.raises(StemwiseError, match="name the revision of a question"):
        client.preview(session.id, "f1")
    assert client.preview(session.id, "f1", revision=session.revision).enough == pytest.approx(30.9027, abs=1e-4)
    first, last = client.prices(session.id, revision=session.revision), client.prices(session.id)
    assert [first.rates[1].gain, last.rates[1].gain] == pytest.approx([2, 0.2])
    assert client.get(Pricing, last.id) == last


@pytest.mark.parametrize(
    ("route", "body", "words"),
    [
        ("previews", {"relax": "F1"}, "relax: there is no objective 'F1'; did you mean 'f1'"),
        ("previews", {"relax": "f1", "hold": ["f3"]}, "hold: there is no objective 'f3'"),
        ("previews", {"relax": "f1", "hold": ["f2"]}, "leave at least one to improve"),
        ("previews", {"relax": "f1", "max_points": 1}, "max_points"),
        ("previews", {"relax": "f1", "revision": 99}, "the history has no step 99"),
        ("prices", {"constraints": -1}, "constraints"),
    ],
)
def test_a_bad_request_is_refused_by_name(http, session, route, body, words):
    refusal = http.post(f"/v1/sessions/{session.id}/{route}", json=body).json()
    assert refusal["code"] == "invalid_request"
    assert words in refusal["detail"]


def test_a_point_that_is_not_a_plan_has_no_prices(client):
    session = client.start(client.upload(example("five-limits")).id, "pareto-race")
    assert not session.current.feasible
    with pytest.raises(StemwiseError, match="not a plan yet"):
        client.prices(session.id)


def test_a_plan_compares_with_the_one_before_and_with_a_branch(client, session):
    assert client.compare(session.id).variables_changed == 0
    branch = client.relax(client.branch(session.id, session.revision), {"f2": 2})
    client.accept(client.relax(session, {"f1": 2}))
    step = client.compare(session.id)
    assert (step.before.revision, step.after.iteration) == (session.revision, 2)
    assert [(each.change, each.better) for each in step.objectives] == [
        (pytest.approx(-2), False),
        (pytest.approx(2.0249, abs=1e-3), True),
    ]
    across = client.compare(session.id, base_session=branch.id, limit=1)
    assert (across.before.session_id, across.variables_changed) == (branch.id, 2)
    assert [(each.name, each.change) for each in across.variables] == [("x2", pytest.approx(-0.9514, abs=1e-4))]
    same = client.compare(session.id, revision=session.revision, base_session=branch.id, base_revision=session.revision)
    assert (same.variables, [each.better for each in same.objectives]) == ([], [None, None])


def test_variables_rank_by_their_change_or_by_its_share(client, session):
    problem = client.upload(model({"cost": "min big", "small": "max small"}, ["big = 1000 + 10 small", "small <= 1"]))
    other = client.relax(client.start(problem.id, "stem", {"scaling": "range"}), {"small": 0.25})
    assert [each.name for each in client.compare(other.id).variables] == ["big", "small"]
    assert [each.name for each in client.compare(other.id, order="relative").variables] == ["small", "big"]
    assert client.compare(other.id).objectives[0].better
    with pytest.raises(StemwiseError, match="another problem"):
        client.compare(other.id, base_session=session.id)


def test_a_branch_at_a_nimbus_choice_keeps_the_variables_of_every_plan(client):
    session = client.start(client.upload(example("production-plan")).id, "nimbus")
    session = client.decide(session, "classify", improve=["emissions"], improve_to={"on_time": 4300}, free=["cost"])
    branch, last = client.branch(session.id, session.revision), session.current.details["candidates"][-1]
    client.delete(session)
    assert last["plan"] > 1
    client.decide(branch, "choose", plan=last["plan"])
    assert client.solution(branch.id).objectives == pytest.approx(last["objectives"])


def test_the_terminal_shows_each_look_on_request_and_survives_a_bad_one(stack, client):
    kept = client.page(Preview).total, client.page(Pricing).total
    typed = "preview\nf1\nf2\n\n" + "preview\nf1\n\n\nprices\nrelax\n2\n\n\ncompare\n7\ncompare\n\naccept\n"
    done = stemwise("solve", EXAMPLES / "two-products.yaml", "--method", "stem", "--url", stack.url, input=typed)
    assert done.returncode == 0, done.stderr
    for words in ("Nothing more is gained past 30.9027", "Rates of exchange", "variables that moved most, of 2"):
        assert words in done.stdout
    for words in ("leave at least one to improve", "there is no plan 7"):
        assert words in done.stderr
    assert (client.page(Preview).total, client.page(Pricing).total) == kept
