"""The references say what the code does."""

import inspect

import pytest

from docs.generate import COMMANDS, PAGES
from stemwise.client import Client
from stemwise_cli.options import PATIENCE
from tests.support.models import ROOT


@pytest.mark.parametrize("filename", PAGES)
def test_a_reference_is_up_to_date(filename):
    assert (ROOT / "docs" / filename).read_text(encoding="utf-8") == PAGES[filename](), "run `make docs`"


def test_no_call_is_left_out():
    page = PAGES["client.md"]()
    assert [
        name for name, _ in inspect.getmembers(Client, callable) if name[0] != "_" and f"### `{name}`" not in page
    ] == []


def test_the_written_part_has_the_terminals_deadline():
    assert f"within {PATIENCE:g} s" in COMMANDS
