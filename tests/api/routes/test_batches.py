"""Batches over HTTP, with real workers."""

import csv
import io
import json

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from stemwise.client import StemwiseError
from stemwise.formats.grid.xlsx_writer import write_xlsx
from stemwise.runs.batch import Batch
from tests.support.models import example, model

SHARE = model({"a": "max x", "b": "max y"}, ["x + y <= 15"], [{"name": "x", "upper": 10}, {"name": "y", "upper": 10}])


def sweep(count):
    return [{"name": f"room {i}", "constraints": {"c1": {"upper": 10 + 10 * i / count}}} for i in range(count)]


def test_each_scenario_gets_its_table_and_an_infeasible_one_fails_alone(client):
    scenarios = [
        {"name": "as it is"},
        {"name": "tight", "constraints": {"c1": {"upper": 12}}, "variables": {"x": {"upper": 8}}},
        {"name": "impossible", "variables": {"x": {"lower": 9}, "y": {"lower": 9}}},
        {"name": "endless", "constraints": {"c1": {"upper": None}}, "variables": {"y": {"upper": None}}},
        {"objectives": {"a": {"terms": {"x": 2, "y": 1}, "constant": 1}}, "constraints": {"c1": {"terms": {"y": 2}}}},
    ]
    batch = client.batch(client.upload(SHARE).id, scenarios)
    assert (batch.status, batch.total, batch.done, batch.failed) == ("done", 5, 3, 2)
    plain, tight, impossible, endless, priced = client.batch_results(batch.id, page_size=2)
    assert plain.payoff.table == [{"a": 10, "b": 5}, {"a": 5, "b": 10}]
    assert tight.payoff.table == [{"a": 8, "b": 4}, {"a": 2, "b": 10}]
    assert (priced.name, priced.payoff.table) == ("scenario 5", [{"a": 23.5, "b": 2.5}, {"a": 8.5, "b": 7.5}])
    assert (impossible.status, impossible.error.code, impossible.payoff) == ("failed", "infeasible", None)
    assert "constraint 'c1' <= 15, variable 'x' >= 9, variable 'y' >= 9" in impossible.error.detail
    assert (endless.error.code, endless.error.data["objective"]) == ("unbounded_objective", "b")


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        ({"name": "dry", "constraints": {"c2": {"upper": 1}}}, "scenario 'dry': there is no constraint 'c2'"),
        ({"variables": {"X": {"upper": 1}}}, "scenario 2: there is no variable 'X'; did you mean 'x'"),
        ({"objectives": {"cost": {"constant": 1}}}, "there is no objective 'cost'"),
        ({"objectives": {"a": {"terms": {"z": 1}}}}, "there is no variable 'z'"),
        ({"variables": {"x": {"lower": 3, "upper": 1}}}, r"'x': lower \(3\) is above upper \(1\)"),
        ({"variables": {"x": {"upper": "7"}}}, "variables.x.upper: Input should be a valid number"),
        ({"variables": {"x": {"upper": float("nan")}}}, "NaN"),
        ({"constraint": {}}, "constraint: there is no such field"),
        ({"name": "good"}, "scenario 'good': the name is a duplicate"),
        (7, "scenario 2: Input should be a valid dictionary"),
    ],
)
def test_a_bad_patch_is_refused_before_any_work_starts(client, scenario, words):
    before = client.page(Batch).total
    with pytest.raises(StemwiseError, match=words) as caught:
        client.batch(client.upload(SHARE).id, [{"name": "good"}, scenario])
    assert (caught.value.code, client.page(Batch).total) == ("invalid_scenario", before)


def test_too_many_scenarios_or_none_are_refused(client):
    problem = client.upload(SHARE)
    with pytest.raises(StemwiseError, match="more than 100,000 scenarios") as caught:
        client.batch(problem.id, [{}] * 100_001)
    assert caught.value.code == "too_large"
    with pytest.raises(StemwiseError, match="there are none"):
        client.batch(problem.id, [])


@pytest.mark.parametrize(
    ("filename", "content"),
    [
        ("plain.csv", b"name,c1,x.upper,a.y\nwet,12.5,,\ndry,,8,1\n"),
        ("shouted.csv", b"NAME,C1,X.UPPER,A.Y,Remarks\nwet,12.5,,,rain\ndry,,8,1,\n"),
        ("german.csv", "Szenarien;;;\r\n\r\nName;c1.Upper;x.upper;a.y\r\nwet;12,5;;\r\ndry;;8;1\r\n".encode("utf-16")),
        ("book.xlsx", write_xlsx({"s": [["scenario", "c1", "x.upper", "a.y"], ["wet", 12.5], ["dry", None, 8, 1]]})),
        (
            "list.yaml",
            b"- {name: wet, constraints: {c1: {upper: 12.5}}}\n"
            b"- {name: dry, variables: {x: {upper: 8}}, objectives: {a: {terms: {y: 1}}}}\n",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_scenarios_come_in_any_of_the_formats(client, tmp_path, filename, content):
    (tmp_path / filename).write_bytes(content)
    wet, dry = client.batch_results(client.batch(client.upload(SHARE).id, tmp_path / filename).id)
    assert (wet.name, wet.payoff.nadir) == ("wet", {"a": 2.5, "b": 2.5})
    assert (dry.name, dry.payoff.ideal) == ("dry", {"a": 15, "b": 10})


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("name,c9.upper\ns,1\n", "line 1, cell B1: the heading 'c9.upper' names nothing"),
        ("name,x\ns,1\n", "the heading 'x' does not say what changes"),
        ("name,x.uper\ns,1\n", "did you mean 'upper'"),
        ("name,c1,c1.upper\ns,1,2\n", "cell C1: 'c1.upper' changes the same number"),
        ("name,c1\ns,many\n", "line 2, cell B2"),
        ("name,c1\ns,1,2\n", "cell C2"),
    ],
)
def test_a_bad_table_names_its_cell(client, http, content, words):
    response = http.post(f"/v1/batches?problem_id={client.upload(SHARE).id}", files={"file": ("s.csv", content)})
    assert (response.status_code, response.json()["code"]) == (422, "invalid_scenario")
    assert words in response.json()["detail"]


def test_what_the_reader_guessed_or_passed_over_is_in_the_batchs_warnings(client, tmp_path):
    (tmp_path / "s.csv").write_bytes("name,c1,notes\nGrößere Nachfrage,12,x\nTotal,12,\n".encode("cp1252"))
    encoding, notes, total = client.batch(client.upload(SHARE).id, tmp_path / "s.csv").warnings
    assert ("Größere" in encoding, "cell C1" in notes, "'Total' is solved" in total) == (True, True, True)


def test_many_problems_make_a_batch_too(client):
    problems = [client.upload(example(name)) for name in ("two-products", "three-objectives")]
    items = list(client.batch_results(client.batch_of_problems([problem.id for problem in problems], worst=True).id))
    assert [item.name for item in items] == ["two products", "three objectives"]
    for item, problem in zip(items, problems, strict=True):
        alone = client.payoff(problem.id, worst=True)
        assert (item.payoff.ideal, item.payoff.worst) == (pytest.approx(alone.ideal), pytest.approx(alone.worst))
    with pytest.raises(StemwiseError, match="there is no problem '000"):
        client.batch_of_problems([problems[0].id, "0" * 32])


def test_results_come_as_files_with_a_summary_of_the_spread(client):
    scenarios = [*sweep(20), {"name": "=cmd", "variables": {"x": {"lower": 99}}}]
    batch = client.batch(client.upload(SHARE).id, scenarios)
    nadirs = np.arange(20) / 2
    spread = client.batch_summary(batch.id).objectives["a"]
    assert (spread.count, spread.ideal.std, spread.nadir.max) == (20, 0, 9.5)
    assert (spread.nadir.median, spread.nadir.std) == pytest.approx((np.median(nadirs), nadirs.std()))
    rows = list(csv.DictReader(io.StringIO(client.export_batch(batch.id, "csv").decode())))
    assert [float(row["b at best a"]) for row in rows[:20]] == pytest.approx(nadirs)
    assert (rows[20]["name"], rows[20]["status"], "infeasible" in rows[20]["error"]) == ("'=cmd", "failed", True)
    lines = [json.loads(line) for line in client.export_batch(batch.id, "jsonl").splitlines()]
    assert lines == [item.model_dump() for item in client.batch_results(batch.id)]
    book = CalamineWorkbook.from_filelike(io.BytesIO(client.export_batch(batch.id, "xlsx")))
    assert book.get_sheet_by_name("results").to_python()[21][0] == "=cmd"
    assert book.get_sheet_by_name("summary").to_python()[2][:3] == ["a", "nadir", 0]


def test_a_session_and_a_second_batch_do_not_wait_behind_a_long_batch(client, http):
    problem = client.upload(SHARE)
    long = client.batch(problem.id, sweep(40_000), wait=False)
    with http.stream("GET", f"/v1/batches/{long.id}/events") as stream:
        events = (json.loads(line[5:]) for line in stream.iter_lines() if line.startswith("data:"))
        assert next(event for event in events if event["done"])["progress"]["total"] == 40_000
    assert client.relax(client.start(problem.id), {"a": 1}).status == "waiting"
    assert client.batch(problem.id, sweep(10)).done == 10
    first, last = (http.get(f"/v1/batches/{long.id}/results?limit=1&offset={at}").json() for at in (0, 39_999))
    assert [page["items"][0]["status"] for page in (first, last)] == ["done", "computing"]
    cancelled = client.cancel(long)
    assert (cancelled.status, 0 < cancelled.done < 20_000) == ("cancelled", True)
    statuses = [item.status for item in client.batch_results(long.id, page_size=10_000)]
    assert (statuses.count("done"), statuses[-1]) == (cancelled.done, "cancelled")
    client.delete(long)
