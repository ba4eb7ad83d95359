"""Results as a line, a notebook's table and a DataFrame."""

import csv
import io
import sys

import pytest

from tests.support.models import example, hard_integer_model, model


def test_results_show_their_values_and_a_users_text_stays_text(client):
    problem = client.upload(model({"<b>a</b>": "max x", "b": "max y"}, ["x + y <= 10"]))
    session = client.start(problem.id, "stem")
    assert "efficient; <b>a</b>=5, b=5" in repr(session)
    others = [client.payoff(problem.id), client.front(problem.id), client.preview(session.id, "b")]
    others += [client.prices(session.id), client.compare(session.id), client.solution(session.id)]
    for shown in (problem, session, *others):
        assert "&lt;b&gt;a" in shown._repr_html_() and "<b>" not in shown._repr_html_()
        assert "\n" not in repr(shown)
    assert "room" not in session._repr_html_() and "bound" not in session._repr_html_()


def test_a_table_and_a_front_become_frames(client):
    problem = client.upload(example("two-products")).id
    assert client.payoff(problem).to_frame().loc["nadir"].to_dict() == pytest.approx({"f1": -30, "f2": -12})
    assert list(client.front(problem).to_frame()["f2"]) == pytest.approx([-12, 0, 6])


def test_a_frame_of_variables_has_a_column_for_each_index(client):
    document = model({"f": "max flow[a,1] + flow[b,2]", "g": "min z"}, ["flow[a,1] <= 3", "flow[b,2] <= 4"])
    frame = client.solution(client.start(client.upload(document).id).id).to_frame("flow", ["site", "week"])
    assert frame[["site", "week", "value"]].to_numpy().tolist() == [["a", 1, 3], ["b", 2, 4]]


def test_what_is_unproved_shows_in_a_notebook_and_in_an_export(client):
    session = client.start(client.upload(hard_integer_model()).id, "stem", wait=False)
    while not (session := client.wait(session, 0.3)).incumbent:
        assert session.status == "computing"
    assert "best so far miss=" in repr(session) and "<th>best so far</th>" in session._repr_html_()
    session = client.refine(client.stop(session), 1)
    room, bounds = session.current.room, session.payoff.bounds
    assert "not proved best" in repr(session)
    assert "<th>room</th>" in session._repr_html_() and "<th>bound</th>" in session._repr_html_()
    assert "bounds" in session.payoff.to_frame().index
    rows = list(csv.reader(io.StringIO(client.export(session.id, "csv").decode("utf-8-sig"))))
    assert rows[0][-2:] == ["room", "bound"]
    assert [float(cell) if cell else None for cell in rows[1][-2:]] == [room.get("miss"), bounds["miss"]]
    assert ["session", "plan proved", "no"] in rows


def test_a_history_shows_and_becomes_a_frame(client):
    session = client.start(client.upload(model({"<b>": "max x", "action": "max y"}, ["x + y <= 10"])), "stem")
    history = client.history(client.relax(session, {"<b>": 2}))
    frame = history.to_frame()
    assert frame[["<b>", "action"]].to_numpy().tolist() == [pytest.approx([5, 5]), pytest.approx([3, 7])]
    assert frame["action_"].iloc[1] == "relax" and list(frame.index) == [step.revision for step in history]
    assert repr(history) == "<Steps: 2 steps; efficient; <b>=3, action=7>"
    assert "<th>&lt;b&gt;</th>" in history._repr_html_()


def test_a_batch_becomes_a_frame_with_its_failures(client):
    problems = [client.upload(model({"a": "max x", "b": "max y"}, [f"x + y <= {most}"])) for most in (10, -1)]
    frame = client.batch_frame(client.batch_of_problems(problems, names=["wide", "none"]))
    assert frame.loc["wide", ["status", "proved", "ideal a", "nadir b"]].tolist() == ["done", True, 10, 0]
    assert "infeasible" in frame.loc["none", "error"] and frame["ideal a"].isna().tolist() == [False, True]


def test_without_pandas_a_frame_says_what_to_install(client, monkeypatch):
    payoff = client.payoff(client.upload(example("two-products")))
    monkeypatch.setitem(sys.modules, "pandas", None)
    assert "<table" in payoff._repr_html_()
    with pytest.raises(ImportError, match="pip install pandas"):
        payoff.to_frame()
