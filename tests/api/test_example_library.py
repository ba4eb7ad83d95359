"""The manifest, the files beside it, the commands of the examples' page and the routes all agree."""

import re
import shlex
from itertools import pairwise

import pytest

from stemwise_api.example_library import manifest
from stemwise_cli.terminal.dialogue import read_options
from tests.support.models import EXAMPLES, stemwise

COMMANDS = re.findall(r"^    stemwise (solve .*--decisions .*)", (EXAMPLES / "README.md").read_text(), re.MULTILINE)
SCRIPTS = {script.decisions: (entry, script) for entry in manifest().values() for script in entry.sessions}


def test_the_manifest_names_every_model_and_every_file_that_goes_with_one():
    named = {*SCRIPTS, *(name for entry in manifest().values() for name in (entry.model, entry.scenarios) if name)}
    assert named == {path.name for path in EXAMPLES.iterdir() if path.suffix in (".yaml", ".csv")}


@pytest.mark.parametrize("decisions", SCRIPTS)
def test_each_session_plays_with_the_command_that_the_page_gives(stack, decisions):
    entry, script = SCRIPTS[decisions]
    (words,) = (shlex.split(command) for command in COMMANDS if command.endswith(f" examples/{decisions}"))
    options = read_options([value for flag, value in pairwise(words) if flag == "--option"])
    given = (words[1], dict(pairwise(words)).get("--method"), options)
    assert given == (f"examples/{entry.model}", script.method, script.options)
    done = stemwise(*words, "--url", stack.url)
    assert done.returncode == 0, done.stderr
    assert "is accepted" in done.stdout


def test_the_service_offers_each_example_with_its_files(http):
    offered = {example["id"]: example for example in http.get("/v1/examples").json()["items"]}
    assert offered.keys() == manifest().keys()
    assert offered["production-plan"]["sessions"][:2] == [
        {"method": None, "options": {}},
        {"method": "lexicographic", "options": {"relative_tolerances": {"cost": 0.02}}},
    ]
    for name, entry in manifest().items():
        assert http.get(f"/v1/examples/{name}/model").content == (EXAMPLES / entry.model).read_bytes()
        assert http.get(f"/v1/examples/{name}/scenarios").is_success == offered[name]["has_scenarios"]
