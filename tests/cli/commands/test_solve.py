"""`stemwise solve`, `payoff` and `batch` as a user runs them."""

import json
import os
import pty
import select
import shutil
import signal
import subprocess
import sys
import time

import psutil
import pytest

from tests.support.models import EXAMPLES, hard_integer_model, model, stemwise

TWO = EXAMPLES / "two-products.yaml"


def test_solve_is_scriptable_with_a_private_stack():
    done = stemwise("solve", TWO, "--decisions", EXAMPLES / "two-products.decisions.yaml", "--json")
    report = json.loads(done.stdout)
    assert (done.returncode, done.stderr, report["outcome"]) == (0, "", "accepted")
    assert report["solution"]["variables"] == pytest.approx({"x1": 0, "x2": 1.0123}, abs=1e-3)


def test_in_a_terminal_solve_draws_bars_and_asks_until_the_decision_is_good(stack):
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "stemwise_cli", "solve", str(TWO), "--method", "stem", "--url", stack.url]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120", "PYTHONUTF8": "1"}
    process = subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, env=environment)
    os.write(ours, b"rel\n-1\n\n\nrelax\n2\n\n\naccept\n")
    screen, deadline = b"", time.monotonic() + 120
    while time.monotonic() < deadline:
        if select.select([ours], [], [], 0.1)[0]:
            screen += os.read(ours, 65536)
        elif process.poll() is not None:
            break
    process.kill(), os.close(ours), os.close(theirs)
    text = screen.decode()
    assert process.wait() == 0, text
    for expected in ("Solving the payoff table", "█" * 21 + "\x1b", "cannot be negative", "-1.0973", "0.21946"):
        assert expected in text


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_in_the_middle_of_a_solve_leaves_no_process_behind(tmp_path, sent):
    (tmp_path / "hard.json").write_text(json.dumps(hard_integer_model()))
    process = subprocess.Popen(
        [sys.executable, "-m", "stemwise_cli", "payoff", tmp_path / "hard.json"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        children, deadline = [], time.monotonic() + 120
        while not any(
            "stemwise_worker.fork_server" in child.cmdline() and child.cpu_times().user > 2 for child in children
        ):
            assert time.monotonic() < deadline
            time.sleep(0.2)
            children = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(sent)
        assert "Traceback" not in process.communicate(timeout=60)[1]
    finally:
        process.kill()
    assert process.returncode == 128 + sent
    assert [child for child in psutil.wait_procs(children, timeout=3)[1] if child.status() != "zombie"] == []


def test_payoff_shows_names_as_text(stack, tmp_path):
    name = "[red]a\x1b[2J"
    (tmp_path / "m.json").write_text(json.dumps(model({name: "max x", "b": "max y"}, ["x + y <= 1500"])))
    shown = stemwise("payoff", tmp_path / "m.json", "--url", stack.url).stdout
    assert ("[red]a\\x1b[2J" in shown, "\x1b" in shown, "1,500" in shown) == (True, False, True)
    table = json.loads(stemwise("payoff", tmp_path / "m.json", "--url", stack.url, "--json").stdout)["table"]
    assert table == [{name: 1500, "b": 0}, {name: 0, "b": 1500}]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "missing.yaml"], "missing.yaml: No such file"),
        (["solve", TWO, "--method", "stme"], "did you mean 'stem'"),
        (["solve", TWO, "--option", "nested"], "write it as NAME=VALUE"),
        (["solve", TWO, "--option", "ideal.f3=1"], "there is no objective 'f3'"),
        (["solve", TWO, "--decisions", TWO], "expected a list of decisions"),
        (["solve", TWO, "--decisions", EXAMPLES / "production-plan.decisions.yaml"], "decision 1: relax: there is no"),
        (["solve", TWO], "the input ended before a decision"),
        (["batch", TWO], "name a file of scenarios"),
    ],
)
def test_an_error_is_one_message_and_an_exit_code(stack, arguments, words):
    done = stemwise(*arguments, "--url", stack.url, stdin=subprocess.DEVNULL)
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert words in done.stderr.splitlines()[-1]


def test_batch_takes_scenarios_or_a_folder(stack, tmp_path):
    files = [EXAMPLES / "production-plan.yaml", EXAMPLES / "production-plan.scenarios.csv"]
    done = stemwise("batch", *files, "-o", tmp_path / "results.csv", "--url", stack.url)
    assert ("6 of 7 solved, 1 failed" in done.stdout, "record orders: the model is infeasible" in done.stderr) == (
        True,
        True,
    )
    assert len((tmp_path / "results.csv").read_text().splitlines()) == 8

    folder = tmp_path / "models"
    folder.mkdir()
    shutil.copy(TWO, folder), shutil.copy(files[0], folder)
    lines = stemwise("batch", folder, "--json", "--url", stack.url).stdout.splitlines()
    assert [json.loads(line)["name"] for line in lines] == ["production-plan.yaml", "two-products.yaml"]
    (folder / "broken.json").write_text("{")
    refused = stemwise("batch", folder, "--url", stack.url)
    assert (refused.returncode, "1 of 3 files cannot be read\n  broken.json" in refused.stderr) == (1, True)


@pytest.mark.parametrize("command", [["solve", "in.csv"], ["batch", "in.csv", TWO], ["batch", TWO, "in.csv"]])
def test_results_are_never_written_over_an_input(command, tmp_path):
    (tmp_path / "in.csv").write_text("the planner's own")
    done = stemwise(*command, "-o", tmp_path / "in.csv", cwd=tmp_path)
    assert (done.returncode, "itself; name another file" in done.stderr) == (1, True)
    assert (tmp_path / "in.csv").read_text() == "the planner's own"
