"""One short pass through each library that the service needs. `.ci/lowest` runs it on their lowest versions."""

import re

import httpx
import pytest

from stemwise.formats.reading import read_model
from tests.support.models import EXAMPLES, example


def test_numbers_go_through_the_service_and_a_workbook_unchanged(client):
    terms = {"x": 0.1 + 0.2, "y": 1 / 3}
    problem = client.upload({"objectives": [{"name": "f", "sense": "min", "terms": terms}]})
    assert read_model(client.export_problem(problem.id, "xlsx")).costs.data.tolist() == list(terms.values())


def test_each_solver_answers(client):
    two = client.upload(example("two-products")).id
    assert client.payoff(two).ideal == pytest.approx({"f1": 6, "f2": 6})
    assert client.front(client.upload(example("projects")).id).complete
    assert client.start(client.upload(example("river")).id).current.feasible
    utopian = client.start(client.upload(example("utopian-two")).id, "utopian")
    stepped = client.decide(utopian, "hold", objective=utopian.current.details["holdable"][0])
    assert stepped.current.details["penalty"] < utopian.current.details["penalty"]


def test_a_solver_workbook_and_a_file_in_a_code_page_are_read(client):
    assert client.payoff(client.upload(EXAMPLES / "workshop.xlsx").id).proved
    text = "min\n Größe + Länge\nst\n Kapazität: Größe + Länge >= 2\nend"
    assert client.payoff(client.upload(text.encode("cp1252")).id).ideal == {"obj": 2}


def test_forms_events_metrics_and_the_page_are_served(stack, client):
    with httpx.Client(base_url=stack.url, trust_env=False, timeout=60) as http:
        form = http.post("/v1/problems", files={"file": ("a.yaml", (EXAMPLES / "two-products.yaml").read_bytes())})
        payoff = client.payoff(form.json()["id"])
        with http.stream("GET", f"/v1/payoffs/{payoff.id}/events") as events:
            assert '"done"' in next(line for line in events.iter_lines() if line.startswith("data:"))
        assert "stemwise_" in http.get("/metrics").text
        assert "/v1/sessions" in http.get("/openapi.json").json()["paths"]
        for page in ("/", "/docs"):
            scripts = re.findall(r'src="([^"]+)"', http.get(page).text)
            assert scripts and all(http.get(httpx.URL(page).join(each)).is_success for each in scripts)
