"""The template, and what was read from a file."""

import pytest

from stemwise.formats.table.template import TEMPLATE_FORMATS

LP = b"""Minimize
 cost: 2 Oak + 3 oak_veneer + pine
Subject To
 need: Oak + 2 oak_veneer + 3 pine >= 4
 span: -1 <= Oak - pine <= 5
Bounds
 oak_veneer free
 pine <= 7
General
 pine
Binary
 Oak
End
"""


@pytest.fixture
def problem(client):
    return f"/v1/problems/{client.upload(LP, format='lp').id}"


@pytest.mark.parametrize("format", TEMPLATE_FORMATS)
def test_the_template_is_a_model_that_reads_without_warnings(http, client, format):
    response = http.get(f"/v1/template?format={format}")
    assert response.headers["content-disposition"] == f'attachment; filename="stemwise-template.{format}"'
    problem = client.upload(response.content, format=format)
    assert (client.payoff(problem.id).ideal, problem.warnings) == ({"profit": 2200, "waste": 0}, [])


def test_variables_come_with_their_types_bounds_and_costs(http, problem):
    items = http.get(f"{problem}/variables").json()["items"]
    assert [each.pop("cell") for each in items] == [None] * 3
    assert items == [
        {"name": "Oak", "type": "binary", "lower": 0, "upper": 1, "objectives": {"cost": 2}},
        {"name": "oak_veneer", "type": "continuous", "lower": None, "upper": None, "objectives": {"cost": 3}},
        {"name": "pine", "type": "integer", "lower": 0, "upper": 7, "objectives": {"cost": 1}},
    ]


def test_a_search_ignores_letter_case_and_comes_in_pages(http, problem):
    page = http.get(f"{problem}/variables?search=OAK&offset=1&limit=1").json()
    assert (page["total"], [each["name"] for each in page["items"]]) == (2, ["oak_veneer"])
    assert http.get(f"{problem}/variables?offset=3").json()["items"] == []
    assert http.get(f"{problem}/constraints?search=.*").json()["total"] == 0


def test_constraints_come_with_their_first_terms(http, problem):
    need, span = http.get(f"{problem}/constraints?terms=2").json()["items"]
    assert (need["terms"], need["term_count"], need["upper"]) == ({"Oak": 1, "oak_veneer": 2}, 3, None)
    assert (span["lower"], span["terms"], span["upper"]) == (-1, {"Oak": 1, "pine": -1}, 5)


def test_a_deleted_problem_shows_nothing(http, problem):
    assert http.get(f"{problem}/variables").is_success and http.delete(problem).is_success
    assert [http.get(f"{problem}/{part}").status_code for part in ("variables", "constraints")] == [404, 404]
