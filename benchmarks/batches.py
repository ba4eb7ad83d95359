"""200 demand scenarios on 11,000 variables, beside a loop over highspy's lexicographic mode."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from benchmarks.harness import Comparison, agree, service, timed
from benchmarks.models import SIZES, demand_scenarios, production_plan
from benchmarks.peers import TABLE_TOLERANCE, lexicographic_table
from stemwise.problem.document import from_document
from stemwise.problem.model import Model, Vector

COUNT = 200
WORK = f"{COUNT} scenarios, 11,000 variables"


def solve_batch(document: dict[str, Any], scenarios: list[dict[str, Any]], workers: int) -> tuple[float, Vector]:
    with service(workers) as (_, client):
        seconds, items = timed(
            lambda: list(client.batch_results(client.batch(client.upload(document).id, scenarios).id))
        )
    return seconds, np.array([[list(row.values()) for row in item.payoff.table] for item in items])


def _theirs(model: Model, scenario: dict[str, Any]) -> Vector:
    lower, upper = model.row_lower.copy(), model.row_upper.copy()
    rows = [model.constraint_index[name] for name in scenario["constraints"]]
    lower[rows] = upper[rows] = [change["value"] for change in scenario["constraints"].values()]
    return lexicographic_table(replace(model, row_lower=lower, row_upper=upper))


def run() -> Iterator[Comparison]:
    document = production_plan(*SIZES["11,000"])
    scenarios, model = demand_scenarios(document, COUNT), from_document(document)
    ours, tables = solve_batch(document, scenarios, 2)
    theirs, loop = timed(lambda: [_theirs(model, scenario) for scenario in scenarios])
    note = agree(tables, loop, np.ptp(tables, axis=1, keepdims=True), TABLE_TOLERANCE)
    yield Comparison(WORK, "a loop over highspy's lexicographic mode", ours, theirs, 10, note)
