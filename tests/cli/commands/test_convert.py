"""`stemwise convert`."""

import gzip

import pytest
import typer
from typer.testing import CliRunner

from stemwise.errors import StemwiseError
from stemwise.formats.writing import write_model
from stemwise_cli.commands.convert import convert
from tests.formats.support import costs, meaning, read, workshop


def run(*arguments, input=None):
    app = typer.Typer()
    app.command()(convert)
    return CliRunner().invoke(app, list(map(str, arguments)), input=input, catch_exceptions=False)


@pytest.fixture
def source(tmp_path):
    path = tmp_path / "my model.json"
    path.write_bytes(write_model(workshop(), "json"))
    return path


def test_a_model_goes_through_every_format(source):
    for suffix in (".LP", ".xlsx", ".mps.gz", ".csv", ".yml"):
        run(source, source := source.with_name("next" + suffix))
    assert meaning(read(source.read_bytes())) == meaning(workshop())
    assert gzip.decompress(source.with_name("next.mps.gz").read_bytes()).startswith(b"NAME")


def test_pipes_carry_the_model_and_warnings_go_elsewhere():
    result = run("-", "-", "--to", "json", "--objective", "max:c", input="min\n x\nst\n c: 2 x <= 1")
    assert costs(read(result.stdout)) == {"obj": {"x": 1}, "c": {"x": 2}}
    assert result.stderr.startswith("warning: the file has no `End`")


def test_one_objective_can_be_written_alone(source):
    written = run(source, "-", "--to", "lp", "--single-objective", "waste").stdout
    assert ("multi-objectives" in written, list(costs(read(written)))) == (False, ["waste"])


def test_a_failure_leaves_the_old_file_and_nothing_else(source):
    target = source.with_name("old.lp")
    target.write_text("precious")
    with pytest.raises(StemwiseError, match="no row or variable"):
        run(source, target, "--objective", "min:nothing")
    with pytest.raises(FileNotFoundError, match="missing"):
        run(source, source.parent / "missing" / "new.lp")
    assert target.read_text() == "precious" and set(source.parent.iterdir()) == {source, target}


def test_replacing_a_file_keeps_its_permissions(source):
    source.chmod(0o600)
    run(source, source)
    assert source.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(("name", "message"), [("out.txt", "give --to"), ("out.vlp", "read but not written")])
def test_the_target_needs_a_format_that_is_written(source, name, message):
    with pytest.raises(StemwiseError, match=message):
        run(source, source.with_name(name))
