"""Sessions of the methods with jobs of their own, over HTTP with real workers."""

import pytest

from stemwise.client import WorkFailed
from tests.support.models import example, model

EVEN = {"weights": {"f1": 1, "f2": 1}}
TEN = {"levels": {"f1": 10, "f2": 10}}
HOLDS = [("hold", {"objective": f"z{held}"}) for held in "221211122"]


@pytest.mark.parametrize(
    ("method", "name", "options", "decisions", "x"),
    [
        ("reference-point", "five-limits", EVEN, [("aspire", TEN)], (5.6667, 5.6667)),
        ("pareto-race", "five-limits", {}, [("race", {"direction": {"f1": 1}, "offset": 0})], (7, 3)),
        ("interior", "five-limits", EVEN, [("step", {}), ("step", TEN), ("finish", {})], (5.6667, 5.6667)),
        ("utopian", "utopian-two", {"max_loss": {"z1": 2, "z2": 3}}, HOLDS, (4.1664, 3.7595)),
    ],
)
def test_a_whole_session_and_a_branch_before_its_last_step(client, http, method, name, options, decisions, x):
    session = client.start(http.post("/v1/problems", json=example(name)).json()["id"], method, options)
    for action, fields in decisions[:-1]:
        session = client.decide(session, action, **fields)
    for each in (client.branch(session.id, session.revision), session):
        last = client.decide(each, decisions[-1][0], **decisions[-1][1])
        assert last.current.efficient
        assert client.accept(last).outcome == "accepted"
        assert list(client.solution(last.id).variables.values()) == pytest.approx(x, abs=1e-3)


def test_a_branch_goes_on_with_the_walk_that_it_came_from(client, http):
    session = client.start(http.post("/v1/problems", json=example("five-limits")).json()["id"], "interior")
    session = client.decide(session, "step", steps=3)
    branch = client.branch(session.id, session.revision)
    assert client.decide(branch, "step").current == client.decide(session, "step").current


def test_a_model_without_a_utopian_point_fails_with_its_code(client, http):
    problem = http.post("/v1/problems", json=model({"a": "max x", "b": "min x"}, ["x <= 1"])).json()
    with pytest.raises(WorkFailed, match="no utopian point") as caught:
        client.start(problem["id"], "utopian")
    assert caught.value.code == "no_utopian_point"
