"""Accented names in a locale that has no accents."""

import json
import os

import pytest

from tests.support.models import model, stemwise

MODEL = model({"coût": "min é + 2 b", "产量": "max é + 3 b"}, ["é + b <= 4"]) | {"name": "Größe"}
ASCII = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


@pytest.fixture
def run(stack, tmp_path):
    (tmp_path / "model.json").write_text(json.dumps(MODEL))

    def run(*arguments, code=0, locale=ASCII, **options):
        environment = os.environ | {"STEMWISE_URL": stack.url} | locale
        done = stemwise(*arguments, env=environment, cwd=tmp_path, encoding="utf-8", errors="replace", **options)
        assert (done.returncode, "Traceback" in done.stderr) == (code, False), done.stderr
        return done

    return run


def test_a_private_service_solves_it_and_names_are_written_out(run):
    answers = "relax\n1\n\n产量\nrelax\n1\n\n\naccept\n"
    done = run("solve", "model.json", "--method", "stem", input=answers, locale=ASCII | {"STEMWISE_URL": ""})
    assert done.stdout.isascii() and "Gr\\xf6\\xdfe" in done.stdout and "\\u4ea7\\u91cf" in done.stdout
    assert "no objective" not in done.stderr and "accepted plan" in done.stdout


@pytest.mark.parametrize("command", ["payoff", "front"])
def test_json_keeps_the_names(run, command):
    assert "产量" in str(json.loads(run(command, "model.json", "--json").stdout))


def test_an_argument_may_have_accents(run, tmp_path):
    (tmp_path / "model.json").rename(tmp_path / "modèle.json")
    table = json.loads(run("payoff", "modèle.json", "--objective", "max:déchet=é", "--json").stdout)
    assert table["ideal"]["déchet"] == 4


def test_an_argument_in_another_encoding_is_refused(run):
    latin = os.fsdecode("max:déchet=b".encode("latin-1"))
    assert "not valid text" in run("payoff", "model.json", "--objective", latin, code=1).stderr
