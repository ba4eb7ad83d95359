"""A STEM preview on 11,000 variables, beside SciPy solving the same points from scratch on the same two cores."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np

from benchmarks.harness import Comparison, agree, service, timed
from benchmarks.models import SIZES, production_plan
from benchmarks.peers import ScipyMinimax
from stemwise.problem.document import from_document
from stemwise.problem.model import Vector

CORES = 2
RELAXED = "cost"


def _vector(values: dict[str, float]) -> Vector:
    return np.array(list(values.values()))


def run() -> Iterator[Comparison]:
    document = production_plan(*SIZES["11,000"])
    with service(CORES) as (_, client):
        session = client.start(client.upload(document).id, "stem")
        ours, preview = timed(partial(client.preview, session.id, RELAXED))
    assert preview.complete
    ideal, nadir, current = map(_vector, (session.payoff.ideal, session.payoff.nadir, session.current.objectives))
    relaxed = np.array([name == RELAXED for name in session.current.objectives])

    # The peer is told where the points are, and is spared the first, which is the present plan.
    points = preview.points[1:]
    ceilings = [current + point.amount * relaxed for point in points]
    peer = ScipyMinimax(from_document(document), ideal, nadir, _vector(session.current.details["pi"]))
    step = partial(peer.step, improving=~relaxed)
    with ProcessPoolExecutor(CORES, get_context("spawn")) as pool:
        list(pool.map(step, ceilings[-CORES:]))  # Starting its processes is not timed, as ours was not.
        seconds, answers = timed(lambda: list(pool.map(step, ceilings)))
    note = agree([_vector(point.objectives) for point in points], answers, nadir - ideal, 1e-5)
    work = f"A STEM preview of {len(preview.points)} points, 11,000 variables"
    yield Comparison(work, f"SciPy's HiGHS from scratch, {CORES} processes", ours, seconds, 10, note)
