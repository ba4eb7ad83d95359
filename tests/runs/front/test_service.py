"""Fronts through the API, the queue and the workers, by the client and by the command."""

import csv
import io
import json
import signal
import subprocess
import sys
import time

import pytest

from stemwise.client import StemwiseError, WorkFailed
from stemwise.formats.writing import write_model
from stemwise.runs.front import Front
from tests.runs.front.support import LocalFront, knapsack, listed, points_of, published, random_knapsack
from tests.support.models import EXAMPLES, example, model, public_model, stemwise

LONG = knapsack(*random_knapsack(80, 3))


def until(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return value


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("2KP50-11.dat", 43),
        ("2KP50-50.dat", 51),
        ("random_2D_25_1.in", 9),
        ("random_3D_20_1.in", 69),
        ("random_5D_10_1.in", 19),
        ("moip_2_30_1_knapsack.out", 70),
    ],
)
def test_published_fronts_point_for_point(client, name, count):
    document, points = published(name)
    document = document or json.loads(write_model(public_model("mps/moip_2_30_1_knapsack.mop"), "json"))
    front = client.front(client.upload(document).id)
    assert (front.status, front.complete, len(front.points)) == ("done", True, count)
    assert listed(points_of(front)) == listed(points)


@pytest.mark.parametrize("document", [knapsack(*random_knapsack(20, 3)), example("three-objectives")])
def test_two_workers_give_what_one_process_gives(client, document):
    front, alone = client.front(client.upload(document).id, max_points=20), LocalFront(document, 20)
    assert front.points == alone.view.points
    for point in front.points[::5]:
        solution = client.point_solution(front.id, point.id)
        assert list(solution.variables.values()) == alone.x(point)
        assert solution.objectives == pytest.approx(point.objectives)


@pytest.mark.parametrize(
    ("name", "method"),
    [("projects", None), ("projects", "stem"), *(("three-objectives", m) for m in ("weighted-stem", "istm", "grist"))],
)
def test_a_session_starts_at_a_point(client, name, method):
    front = client.front(client.upload(example(name)).id, max_points=5)
    session = client.start_from(front, front.points[2], method)
    assert session.current.objectives == pytest.approx(front.points[2].objectives, abs=1e-6)


def test_points_show_while_it_runs_and_stay_after_a_cancel_and_a_retry(client):
    front = client.front(client.upload(LONG).id, max_points=10_000, wait=False)
    try:
        seen = until(lambda: (now := client.get(Front, front.id)) and len(now.points) > 3 and now)
        assert (seen.status, seen.progress.done) == ("computing", len(seen.points))
        assert client.start(client.upload(example("two-products")).id).status == "waiting"
        cancelled = client.cancel(front)
        assert (cancelled.status, cancelled.complete) == ("cancelled", False)
        assert all(point in cancelled.points for point in seen.points)
        assert client.point_solution(front.id, seen.points[1].id).objectives == seen.points[1].objectives
        assert client.export_front(front.id).count(b"\n") == len(cancelled.points) + 1
        assert client.retry(front, wait=False).status == "computing"
        until(lambda: len(client.get(Front, front.id).points) > len(cancelled.points))
    finally:
        client.delete(front)


def test_the_export_keeps_names_as_text(client, http):
    front = client.front(client.upload(model({"=1+1": "max x", "b, c": "min -y"}, ["x + 2 y <= 3"])).id)
    response = http.get(f"/v1/fronts/{front.id}/export", params={"variables": True})
    assert response.headers["content-type"].startswith("text/csv")
    assert response.text == 'point,\'=1+1,"b, c",x,y\r\n1,3,0,3,0\r\n2,0,-1.5,0,1.5\r\n'
    assert client.export_front(front.id, "xlsx").startswith(b"PK")
    page = http.get(f"/v1/fronts/{front.id}/points/2/variables", params={"zeros": False}).json()
    assert [(item["name"], item["value"]) for item in page["items"]] == [("y", 1.5)]
    for missing in (0, 3, -1):
        with pytest.raises(StemwiseError, match=f"no point {missing}"):
            client.point_solution(front.id, missing)


@pytest.mark.parametrize("max_points", [0, 10_001, 2.5, True, "9"])
def test_a_bad_limit_is_refused(client, http, max_points):
    body = {"problem_id": client.upload(example("two-products")).id, "max_points": max_points}
    response = http.post("/v1/fronts", json=body)
    assert response.status_code == 422 and "max_points" in response.json()["detail"]


def test_an_infeasible_model_is_explained(client):
    document = knapsack(*random_knapsack(5, 2))
    document["constraints"].append({"name": "everything", "expression": "x0 + x1 + x2 + x3 + x4 >= 5"})
    with pytest.raises(WorkFailed, match="everything") as failure:
        client.front(client.upload(document).id)
    assert (failure.value.code, failure.value.work.points, failure.value.work.complete) == ("infeasible", [], False)


def test_the_command_prints_and_writes_the_same_points(stack, tmp_path):
    arguments = ("front", EXAMPLES / "projects.yaml", "--url", stack.url)
    front = json.loads(stemwise(*arguments, "--json", "--variables", "-o", tmp_path / "front.csv").stdout)
    rows = list(csv.DictReader(io.StringIO((tmp_path / "front.csv").read_text())))
    assert [float(row["return"]) for row in rows] == [point["objectives"]["return"] for point in front["points"]]
    assert rows[0]["new_line"] == "1"
    assert f"{len(rows)} nondominated points: the complete front" in stemwise(*arguments).stdout


def test_ctrl_c_cancels_and_gives_the_points_so_far(stack, client, tmp_path):
    (tmp_path / "long.json").write_text(json.dumps(LONG))
    arguments = ["front", tmp_path / "long.json", "--csv", "--max-points", "9999", "--url", stack.url]
    process = subprocess.Popen(
        [sys.executable, "-m", "stemwise_cli", *arguments],
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        [front] = until(lambda: [f for f in client.page(Front).items if f.max_points == 9999 and len(f.points) > 20])
        process.send_signal(signal.SIGINT)
        lines = process.communicate(timeout=60)[0].splitlines()
    finally:
        process.kill()
    front = client.get(Front, front.id)
    assert (process.returncode, front.status) == (130, "cancelled")
    assert (lines[0], len(lines)) == ("point,f0,f1,f2", len(front.points) + 1)
