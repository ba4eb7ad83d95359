"""`stemwise template`."""

import pytest
import typer
from typer.testing import CliRunner

from stemwise.errors import StemwiseError
from stemwise_cli.commands.template import template
from tests.formats.support import best, read


def run(*arguments):
    app = typer.Typer()
    app.command()(template)
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def test_the_template_is_a_model_in_either_format(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run()
    for data in ((tmp_path / "stemwise-template.xlsx").read_bytes(), run("-").stdout_bytes):
        model = read(data)
        assert (best(model), model.warnings) == (pytest.approx(2200), [])


def test_a_filled_in_file_is_replaced_only_on_request(tmp_path):
    path = tmp_path / "plan.CSV"
    path.write_text("mine")
    with pytest.raises(StemwiseError, match="--force"):
        run(path)
    assert path.read_text() == "mine"
    run(path, "--force")
    assert path.read_text().startswith("name,")
    with pytest.raises(StemwiseError, match=r"ends in \.xlsx or \.csv"):
        run(tmp_path / "plan.lp")
