"""What the targets share: the examples as seeds, and the checks on a model that was read."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from stemwise.errors import StemwiseError
from stemwise.formats.reading import read_model
from stemwise.formats.writing import write_model
from stemwise.limits import Limits
from stemwise.problem.codec import encode_model
from stemwise.problem.model import Model
from stemwise.problem.summary import summarise

EXAMPLES = Path(__file__).parents[1] / "examples"
LIMITS = Limits()


def example_files() -> list[Path]:
    return [path for path in sorted(EXAMPLES.glob("*.yaml")) if len(path.suffixes) == 1]


def written_examples(format: str) -> Iterator[bytes]:
    """Each example that the format can hold."""
    for path in example_files():
        with suppress(StemwiseError):
            yield write_model(read_model(path.read_bytes(), format="yaml"), format)


def read_soundly(data: bytes, format: str) -> Model:
    """Read a model, and check that it could be stored and shown."""
    model = read_model(data, format=format, limits=LIMITS)
    assert np.isfinite(model.matrix.data).all() and np.isfinite(model.costs.data).all()
    assert not np.isnan(np.r_[model.lower, model.upper, model.row_lower, model.row_upper]).any()
    assert all(warning.isprintable() for warning in model.warnings)
    assert summarise(encode_model(model)[0], model).model_dump_json()
    return model
