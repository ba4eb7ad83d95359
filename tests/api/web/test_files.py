"""How the page's files and the examples are served. These need no browser."""

import re
from pathlib import Path

import pytest

import stemwise_api


@pytest.mark.parametrize("path", ["/", "/docs"])
def test_a_page_allows_nothing_inline_and_no_other_host(http, path):
    policy = dict(part.split(maxsplit=1) for part in http.get(path).headers["content-security-policy"].split("; "))
    assert (policy["default-src"], policy["script-src"], policy["connect-src"]) == ("'none'", "'self'", "'self'")
    assert not re.search(r"unsafe|\*|http", " ".join(policy.values()))


def test_no_script_parses_text_as_html():
    scripts = list(Path(stemwise_api.__file__).with_name("web").rglob("*.js"))
    sinks = re.compile(r"innerHTML|outerHTML|insertAdjacentHTML|document\.write|DOMParser|setHTML")
    assert scripts
    assert [script.name for script in scripts if sinks.search(script.read_text(encoding="utf-8"))] == []


def test_the_chart_library_is_compressed_and_sent_once(http):
    packed = http.get("/static/vendor/plotly.js")
    assert packed.num_bytes_downloaded < len(packed.content) / 2
    again = http.get("/static/vendor/plotly.js", headers={"If-None-Match": packed.headers["etag"]})
    assert (again.status_code, again.content) == (304, b"")


@pytest.mark.parametrize("accepted", ["identity", "br, gzip;q=0"])
def test_a_client_without_gzip_gets_the_plain_file(http, accepted):
    plain = http.get("/static/main.js", headers={"Accept-Encoding": accepted})
    assert "content-encoding" not in plain.headers
    assert plain.content == http.get("/static/main.js").content


@pytest.mark.parametrize(
    "path",
    ["/static/nothing.js", "/static/%2e%2e/app.py", "/v1/examples/nothing/model", "/v1/examples/river/scenarios"],
)
def test_only_listed_files_are_served(http, path):
    answer = http.get(path)
    assert (answer.status_code, answer.json()["code"]) == (404, "not_found")
