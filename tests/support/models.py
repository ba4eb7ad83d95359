"""The papers' models, and small ones made for a purpose."""

import subprocess
import sys
from pathlib import Path

import numpy as np

from stemwise.formats.reading import read_data, read_model
from tests.support.public import public_file

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"


def example(name):
    return read_data((EXAMPLES / f"{name}.yaml").read_bytes(), format="yaml")


def model(objectives, constraints=(), variables=None):
    """From formulas: `model({"f": "max x"}, ["x <= 1"])`."""
    return {
        "variables": variables,
        "objectives": [{"name": name, "sense": text[:3], "expression": text[4:]} for name, text in objectives.items()],
        "constraints": [{"expression": text} for text in constraints],
    }


def hard_integer_model(seed=0):
    """A market-split model: any solver finds a plan at once, and needs hours to prove one best."""
    weights = np.random.default_rng(seed).integers(1, 100, (6, 50))
    rows = [
        {
            "terms": {f"x{j}": int(weight) for j, weight in enumerate(row)} | {f"over{i}": -1, f"under{i}": 1},
            "lower": int(row.sum() // 2),
            "upper": int(row.sum() // 2),
        }
        for i, row in enumerate(weights)
    ]
    misses = [f"{side}{i}" for i in range(len(weights)) for side in ("over", "under")]
    return {
        "variables": [{"name": f"x{j}", "type": "binary"} for j in range(50)] + [{"name": name} for name in misses],
        "objectives": [
            {"name": "miss", "sense": "min", "terms": dict.fromkeys(misses, 1), "constant": 1},
            {"name": "count", "sense": "max", "terms": {f"x{j}": 1 for j in range(50)}},
        ],
        "constraints": rows,
    }


def stemwise(*arguments, **options):
    """Run the command to its end."""
    command = [sys.executable, "-m", "stemwise_cli", *map(str, arguments)]
    return subprocess.run(command, **{"capture_output": True, "text": True, "timeout": 200, "cwd": ROOT} | options)


def public_model(name, **reading):
    path = public_file(name)
    return read_model(path.read_bytes(), filename=path.name, **reading)
