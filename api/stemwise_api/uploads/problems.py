"""From a user's file to what is stored."""

import hashlib
from dataclasses import replace
from typing import Any

from stemwise.formats.reading import read_file
from stemwise.formats.workbook.reader import Request
from stemwise.problem.codec import encode_model
from stemwise.problem.conditioning import accuracy_warnings
from stemwise.problem.locations import with_cells
from stemwise.problem.summary import Problem, summarise


def prepare(data: bytes, request: Request | None = None, **options: Any) -> tuple[Problem, bytes, bytes | None]:
    """The summary of a file's model, its stored form, and that of its workbook. `options` are those of `read_file`."""
    reading = read_file(data, request or Request(), **options)
    risks = [with_cells(warning, reading.model) for warning in accuracy_warnings(reading.model)]
    model = replace(reading.model, warnings=[*reading.model.warnings, *risks])
    problem_id, stored = encode_model(model)
    workbook = reading.kept.encode() if reading.kept else None
    if workbook:  # Two workbooks can hold one model, and each user must get their own file back.
        problem_id = hashlib.sha256(problem_id.encode() + workbook).hexdigest()[: len(problem_id)]
    return summarise(problem_id, model, reading.summary), stored, workbook
