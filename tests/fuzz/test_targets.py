"""The fuzzer's targets stay runnable, and a fault in one is a find. None of this needs atheris."""

from types import SimpleNamespace

import pytest

from fuzz.__main__ import ALL
from fuzz.engine import load, run_once
from stemwise.errors import invalid_problem


@pytest.mark.parametrize("name", ALL)
def test_a_target_reads_some_of_its_seeds(name):
    target = load(name)
    assert None in [run_once(target, seed) for seed in target.seeds()]


@pytest.mark.parametrize(("error", "find"), [(KeyError(), KeyError), (invalid_problem("\x1b[2J"), AssertionError)])
def test_a_crash_or_a_message_unfit_to_show_is_a_find(error, find):
    def run(data):
        raise error

    with pytest.raises(find):
        run_once(SimpleNamespace(run=run), b"")
