"""Uploading models, and what the service says of itself."""

import gzip
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from jsonschema import Draft202012Validator

from benchmarks.models import production_plan
from stemwise.client import StemwiseError
from tests.support.models import EXAMPLES, example, model

LP = b"Minimize\n cost: 2 x + 3 y\nSubject To\n need: x + y >= 4\n emissions: 5 x + y <= 100\nEnd\n"


def test_the_id_comes_from_the_content_however_the_file_travels(http):
    text = (EXAMPLES / "two-products.yaml").read_bytes()
    uploads = [
        http.post("/v1/problems", json=example("two-products")),
        http.post("/v1/problems?format=yaml", content=text),
        http.post("/v1/problems?format=yaml", content=gzip.compress(text), headers={"Content-Encoding": "gzip"}),
        http.post("/v1/problems", files={"file": ("plan.yaml.gz", gzip.compress(text))}),
    ]
    assert [upload.status_code for upload in uploads] == [201] * 4
    assert len({upload.text for upload in uploads}) == 1
    problem = uploads[0].json()
    assert [(each["name"], each["sense"]) for each in problem["objectives"]] == [("f1", "max"), ("f2", "max")]
    assert (problem["variables"], problem["constraints"], problem["coefficients"]) == (2, 2, 8)


def test_a_file_with_one_objective_gains_another_at_upload(client):
    problem = client.upload(LP, format="lp", objectives=["min:emissions"])
    assert client.payoff(problem.id).table == [{"cost": 8, "emissions": 20}, {"cost": 12, "emissions": 4}]


def changed(section, index, **fields):
    document = example("two-products")
    document[section][index] |= fields
    return document


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (changed("objectives", 0, expression="x1 + x22"), "objective 'f1': expression: at position 6, there is no var"),
        (changed("objectives", 0, expression="x1 + x22"), "'x22'; did you mean 'x2'?"),
        (changed("objectives", 1, name="f1"), "objective 'f1': the name is a duplicate"),
        (changed("variables", 1, name="x1"), "variable 'x1': the name is a duplicate"),
        (changed("constraints", 1, name="c1"), "constraint 'c1': the name is a duplicate"),
        (changed("variables", 0, upper=float("nan")), "variable 'x1': upper"),
        (changed("objectives", 0, constant=float("nan")), "objective 'f1': constant"),
        (changed("variables", 0, lower=7), "variable 'x1': lower (7) is above upper (6)"),
        (changed("constraints", 0, expression="x1 + <= 3"), "constraint 'c1': expression: at position 6, expected"),
        (changed("constraints", 0, uper=3), "no field 'uper'; did you mean 'upper'?"),
        (changed("objectives", 0, terms={"x1": 1}), "objective 'f1': give either terms or an expression"),
        (model({}), "at least one objective"),
    ],
)
def test_a_bad_model_is_refused_with_the_field_and_the_cause(http, document, words):
    response = http.post("/v1/problems", content=json.dumps(document), headers={"Content-Type": "application/json"})
    assert (response.status_code, response.json()["code"]) == (422, "invalid_problem")
    assert words in response.json()["detail"]


def test_the_client_does_not_turn_nan_into_no_bound(client):
    with pytest.raises(StemwiseError, match="variable 'x1': upper"):
        client.upload(changed("variables", 0, upper=float("nan")))


def test_a_deleted_problem_is_gone_but_its_sessions_go_on(client):
    problem = client.upload(example("two-products") | {"name": "to be deleted"})
    session = client.start(problem.id, "stem")
    assert problem in client.problems().items
    client.delete(problem)
    assert problem not in client.problems().items
    with pytest.raises(StemwiseError, match="there is no problem"):
        client.start(problem.id)
    assert client.solution(client.relax(session, {"f1": 2}).id).variables["x1"] == pytest.approx(0.2195, abs=1e-3)


def test_other_requests_are_answered_while_a_file_is_parsed(http):
    slow = json.dumps(production_plan(40, 4, 20)).replace('"name":', "name:", 1)  # YAML, but not JSON.
    answered = 0
    with ThreadPoolExecutor(1) as pool:
        upload = pool.submit(http.post, "/v1/problems?format=yaml", content=slow)
        while not upload.done():
            answered += http.get("/healthz").is_success
    assert (upload.result().json()["variables"], answered > 20) == (4880, True)


def test_probes_and_methods(http, client):
    assert http.get("/healthz").json() == {"status": "ok"}
    assert http.get("/readyz").json()["workers"] >= 1
    methods = {method.name: method for method in client.methods()}
    assert methods["improved-stem"].default_for == ["linear", "integer"]
    assert "weights" in methods["weighted-stem"].options["properties"]


def test_the_examples_in_the_openapi_document_fit_their_schemas(http):
    document = http.get("/openapi.json").json()
    pairs = [
        (sample, schema)
        for schema in document["components"]["schemas"].values()
        for sample in schema.get("examples", ())
    ]
    for path in ("/v1/problems", "/v1/batches"):
        body = document["paths"][path]["post"]["requestBody"]["content"]["application/json"]
        pairs.append((body["example"], body["schema"]))
    assert len(pairs) >= 7
    for sample, schema in pairs:
        Draft202012Validator(schema | {"components": document["components"]}).validate(sample)


def test_the_api_loads_no_solver():
    code = (
        "import sys; from stemwise.settings import Settings; from stemwise_api.app import create_app;"
        "create_app(Settings(redis_url='unix:///nowhere')).openapi();"
        "print(*{name.split('.')[0] for name in sys.modules})"
    )
    loaded = set(
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    )
    assert "fastapi" in loaded
    assert not loaded & {"ortools", "casadi", "clarabel", "highspy", "stemwise_worker"}
