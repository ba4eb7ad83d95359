"""From a user's file to what is stored."""

from typing import Any

from stemwise.formats.reading import read_model
from stemwise.problem.codec import encode_model
from stemwise.problem.summary import Problem, summarise


def prepare(data: bytes, **reading: Any) -> tuple[Problem, bytes]:
    """The summary and the stored form of a file's model. `reading` are the options of `read_model`."""
    model = read_model(data, **reading)
    problem_id, stored = encode_model(model)
    return summarise(problem_id, model), stored
