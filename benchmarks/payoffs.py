"""One payoff table on 39,000 variables, beside highspy's lexicographic mode."""

from collections.abc import Iterator

import numpy as np

from benchmarks.harness import Comparison, agree, service, timed
from benchmarks.models import SIZES, production_plan
from benchmarks.peers import TABLE_TOLERANCE, lexicographic_table
from stemwise.problem.document import from_document


def run() -> Iterator[Comparison]:
    document = production_plan(*SIZES["39,000"])
    with service() as (_, client):
        upload, problem = timed(lambda: client.upload(document))
        ours, payoff = timed(lambda: client.payoff(problem.id))
    model = from_document(document)
    theirs, table = timed(lambda: lexicographic_table(model))
    note = agree([list(row.values()) for row in payoff.table], table, np.ptp(table, axis=0), TABLE_TOLERANCE)
    note += f"; with the {upload:.1f} s upload counted"
    yield Comparison(
        "One payoff table, 39,000 variables", "highspy's lexicographic mode", upload + ours, theirs, 5, note
    )
