"""Requests generated from the OpenAPI document: none gives a 5xx, and every answer is as the document says."""

import copy
import os

import pytest
import schemathesis
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from tests.system.routes import COLLECTIONS, DOCUMENT, EVERY, Tenant
from tests.system.support import KEYS, connect

CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]
EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", "5"))
SCHEMA = schemathesis.openapi.from_dict(copy.deepcopy(DOCUMENT))


@pytest.fixture(scope="module")
def items(keyed_stack):
    """Real ids for the requests to name, so that they reach further than a 404."""
    with connect(keyed_stack.url, "zenith") as http:
        tenant = Tenant(http)
        ids = {collection: tenant.item(collection) for collection in COLLECTIONS}
        ended = tenant.item("sessions")  # A stream of events ends only with its work.
        assert http.post(f"/v1/sessions/{ended}/decisions", json={"revision": 3, "action": "accept"}).is_success
        return ids | {"ended": ended}


@pytest.mark.parametrize("operation", sorted(EVERY, key=lambda each: each.method == "DELETE"), ids=str)
def test_no_request_gives_a_server_error(operation, keyed_stack, items):
    described = SCHEMA[operation.path][operation.method]
    sound, unsound = (described.as_strategy(generation_mode=mode) for mode in GenerationMode)
    takes_input = "parameters" in operation.spec

    @settings(max_examples=EXAMPLES * (3 if operation.method == "POST" else 1), phases=[Phase.generate])
    @given(sound | unsound if takes_input else sound, st.sampled_from([True, True, False]))
    def check(case, with_real_ids):
        if with_real_ids and "id" in (case.path_parameters or {}) and operation.collection in items:
            following = operation.path == "/v1/sessions/{id}/events"
            case.path_parameters["id"] = items["ended" if following else operation.collection]
        if with_real_ids and isinstance(case.body, dict) and "problem_id" in case.body:
            case.body = case.body | {"problem_id": items["problems"]}
        headers = {"Authorization": f"Bearer {KEYS['zenith']}"}
        case.call_and_validate(base_url=keyed_stack.url, headers=headers, checks=CHECKS, timeout=100)

    check()
