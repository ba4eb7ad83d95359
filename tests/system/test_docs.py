"""The manual's examples run, and its links lead somewhere."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from stemwise.formats.reading import read_model
from stemwise.methods.registry import METHODS
from tests.support.driver import LocalSession
from tests.support.models import EXAMPLES, ROOT, example, stemwise
from tests.support.workbooks import saved_values

PAGES = [ROOT / "README.md", EXAMPLES / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language=None):
    found = re.findall(r"^```(\w+)(?: file=(\S+))?\n(.*?)^```$", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)
    return [block for block in found if language in (None, block[0])]


def play(page, stack, folder):
    """Save the page's files and run its shell and Python blocks, in order. Returns what they print."""
    (folder / "examples").symlink_to(EXAMPLES)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment, printed = os.environ | {"STEMWISE_URL": stack.url, "PATH": path, "COLUMNS": "120"}, ""
    for language, filename, text in blocks(page):
        if filename:
            (folder / filename).write_text(text)
        elif language in ("sh", "python"):
            command = ["bash", "-eo", "pipefail"] if language == "sh" else [sys.executable]
            done = subprocess.run([*command, "-c", text], cwd=folder, env=environment, capture_output=True, text=True)
            assert done.returncode == 0, f"{text}\n{done.stderr}"
            printed += done.stdout
    return printed


def test_the_tutorial_gives_the_figures_that_it_quotes(stack, tmp_path):
    printed = play("docs/tutorial.md", stack, tmp_path)
    shown = [float(number.replace(",", "")) for number in re.findall(r"\d[\d,]*\.?\d*", printed)]
    quoted = re.findall(r"(\d[\d,.]*) (?:EUR|kg|tables|chairs|shelves)", (ROOT / "docs/tutorial.md").read_text())
    assert len(quoted) >= 6
    for figure in quoted:
        assert pytest.approx(float(figure.replace(",", "")), abs=0.006) in shown
    assert saved_values((tmp_path / "plan.xlsx").read_bytes())["B18"] == 11075


def test_the_page_on_workbooks_writes_a_plan_back(stack, tmp_path):
    assert "'Profit', 'Waste', 'Overtime'" in play("docs/workbooks.md", stack, tmp_path)
    assert saved_values((tmp_path / "solved.xlsx").read_bytes())["B19"] < 603


def test_the_integration_guide_reaches_one_plan_both_ways(stack, tmp_path):
    if not (shutil.which("curl") and shutil.which("jq")) and not os.environ.get("CI"):
        pytest.skip("the guide uses curl and jq")
    assert len(re.findall(r"overtime_south['\"]: 243\.37", play("docs/integration.md", stack, tmp_path))) == 2


def test_the_batch_examples_run(stack, tmp_path):
    printed = play("docs/batches.md", stack, tmp_path)
    assert all(part in printed for part in ("6 of 7 solved", "2 of 2 solved", "3000 chairs {'cost'"))


def test_the_models_of_the_problem_format_are_read():
    kinds = [read_model(text.encode(), format="yaml").kind for *_, text in blocks("docs/problem-format.md", "yaml")]
    assert kinds == ["linear", "nonlinear"]


def test_the_method_that_the_manual_adds_works(monkeypatch):
    module = {"__name__": "weighted_sum"}
    exec(blocks("docs/adding-a-method.md", "python")[0][2], module)
    monkeypatch.setitem(METHODS, "weighted-sum", module["WeightedSum"])
    session = LocalSession(example("two-products"), "weighted-sum")
    assert session.decide("reweigh", weights={"f1": 9, "f2": 1}).f == [6, -12]
    assert session.decide("reweigh", weights={"f1": 1, "f2": 9}).f == [-30, 6]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_readme_plays_a_session(stack, tmp_path):
    assert "'overtime_south': 243.37" in play("README.md", stack, tmp_path)


@pytest.mark.parametrize("page", ["docs/fronts.md", "docs/tradeoffs.md"])
def test_the_python_fragments_of_a_page_run_one_after_another(page, stack, client, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    monkeypatch.setenv("STEMWISE_URL", stack.url)
    names = {"client": client, "Client": type(client)}
    for *_, text in blocks(page, "python"):
        exec(text, names)
    assert names["session"].status == "waiting"
    assert capsys.readouterr().out


def commands_on_examples():
    """Those with a decisions file are played by the tests of the examples."""
    text = "\n".join(page.read_text() for page in PAGES).replace("\\\n", "")
    found = re.findall(r"^    stemwise ((?:solve|front|batch|convert) examples/.*)", text, re.MULTILINE)
    return [command for command in dict.fromkeys(found) if "--decisions" not in command]


@pytest.mark.parametrize("command", commands_on_examples(), ids=lambda command: command[:60])
def test_a_command_in_the_reference_pages_runs(command, stack, tmp_path):
    (tmp_path / "examples").symlink_to(EXAMPLES)
    done = stemwise(
        *shlex.split(command), input="abandon\n", cwd=tmp_path, env=os.environ | {"STEMWISE_URL": stack.url}
    )
    assert done.returncode == 0, done.stderr
