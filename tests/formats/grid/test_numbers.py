"""Numbers as people type them. The page's own reader is held to the same list."""

import json
from pathlib import Path

from stemwise.formats.grid.numbers import readings


def test_each_text_has_the_listed_readings():
    expected = {
        case.pop("text"): case for case in json.loads(Path(__file__).with_name("number_cases.json").read_text())
    }
    assert {text: readings(text) for text in expected} == expected
