"""The formulas of a problem document: the first line is an objective, the second a constraint, the rest definitions."""

import json

from fuzz.models import example_files, read_soundly
from stemwise.formats.reading import read_data
from stemwise.problem.formula import FUNCTIONS

WORDS = (*(f"{name}(" for name in FUNCTIONS), "x1", "x2", "x3", "w1", "w2", "<=", ">=", "**", "^2", "1e308", "≤", "`")


def seeds():
    for path in example_files():
        document = read_data(path.read_bytes(), format="yaml")
        for objective, constraint in zip(document["objectives"], document.get("constraints", ()), strict=False):
            texts = [objective.get("expression"), constraint.get("expression")]
            yield "\n".join(filter(None, [*texts, *document.get("definitions", {}).values()])).encode()


def run(data):
    objective, *others = data.decode(errors="ignore").split("\n")
    document = {
        "variables": [{"name": f"x{number}", "lower": -1, "upper": 9} for number in range(1, 5)],
        "objectives": [{"name": "f", "sense": "min", "expression": objective}],
        "constraints": [{"name": "c", "expression": text} for text in others[:1]],
        "definitions": {f"w{number}": text for number, text in enumerate(others[1:], 1)},
    }
    read_soundly(json.dumps(document).encode(), "json")
