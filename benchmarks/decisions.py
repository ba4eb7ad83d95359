"""Follow-up STEM decisions on 39,000 variables, beside SciPy from scratch and a highspy script that keeps its basis."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.harness import Comparison, agree, service, timed
from benchmarks.models import SIZES, production_plan
from benchmarks.peers import Minimax, ScipyMinimax, WarmMinimax
from stemwise.problem.document import from_document

DECISIONS = [{"cost": "1%"}, {"emissions": "2%"}, {"backlog": "20%"}, {"capital": "10%"}, {"overtime": "25%"}]


def run() -> Iterator[Comparison]:
    document = production_plan(*SIZES["39,000"])
    with service() as (_, client):
        first = session = client.start(client.upload(document).id, "stem")
        ours, steps = 0.0, []
        for relax in DECISIONS:
            seconds, session = timed(partial(client.relax, session, relax))
            ours += seconds / len(DECISIONS)
            steps.append(session.current)
    ideal, nadir, weights = (
        np.array(list(values.values()))
        for values in (first.payoff.ideal, first.payoff.nadir, first.current.details["pi"])
    )

    def follow(peer: Minimax) -> tuple[float, str]:
        total, answers = 0.0, []
        for step in steps:
            floors, weighted = (np.array(list(step.details[name].values())) for name in ("floors", "weights"))
            seconds, answer = timed(partial(peer.step, floors, weighted > 0))
            total += seconds / len(steps)
            answers.append(answer)
        return total, agree([list(step.objectives.values()) for step in steps], answers, nadir - ideal, 1e-5)

    work, model = "A follow-up STEM decision, 39,000 variables", from_document(document)
    seconds, note = follow(ScipyMinimax(model, ideal, nadir, weights))
    yield Comparison(work, "SciPy's HiGHS from scratch", ours, seconds, 10, note)

    trials = []
    for name, strategy in (("dual", WarmMinimax.DUAL), ("primal", WarmMinimax.PRIMAL)):
        peer = WarmMinimax(model, ideal, nadir, weights)
        peer.step(np.full(ideal.size, np.inf), np.ones(ideal.size))  # The first plan is not timed on either side.
        peer.strategy = strategy
        trials.append((*follow(peer), name))
    seconds, note, name = min(trials)
    yield Comparison(
        work, "highspy, keeping model and basis", ours, seconds, 1.5, f"{note}; its faster simplex, {name}"
    )
