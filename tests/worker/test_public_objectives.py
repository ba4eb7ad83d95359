"""Other people's matrices, with seeded objectives beside their own. `python -m` on this module tries more seeds."""

import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array, vstack

from stemwise.errors import StemwiseError
from stemwise.problem.model import Objective
from tests.support.driver import LocalSession
from tests.support.models import public_model
from tests.support.public import PUBLIC


def with_objectives(model, seed):
    """Costs that push each variable towards a bound that it has, so that most of them are bounded."""
    rng, width = np.random.default_rng(seed), len(model.variables)
    sides = np.where(np.isfinite(model.lower), 1.0, np.where(np.isfinite(model.upper), -1.0, 0.0))
    costs = sides * rng.uniform(0, 10, (2, width)).round(2) * (rng.random((2, width)) < rng.choice([0.1, 0.5, 1.0]))
    objectives = [model.objectives[0], Objective("g1", "min"), Objective("g2", "min")]
    return replace(model, objectives=objectives, costs=vstack([model.costs[[0]], csr_array(costs)], format="csr"))


def negotiate(name, seed, **options):
    model = with_objectives(public_model(name), seed)
    session = LocalSession(model, ("stem", "improved-stem")[seed % 2], **options)
    if "relax" in session.state.question.actions:
        session.decide("relax", relax={session.problem.names[seed % 3]: "2%"})
    return session


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", ["linear/share1b.json.gz", "mps/adlittle.mps", "mps/e226.mps", "mps/flugpl.mps"])
def test_a_session_on_a_public_matrix_ends_in_a_proof(name, seed):
    assert negotiate(name, seed).current.efficient


def test_share1b_has_its_payoff_table():
    payoff = LocalSession(public_model("linear/share1b.json.gz"), "stem").payoff
    assert list(payoff.ideal.values()) == pytest.approx([-76589.3186, 99491.5598, 135184.1517], rel=1e-8)
    assert payoff.proved


if __name__ == "__main__":
    for path in sorted(each for folder in ("linear", "integer", "lp", "mps") for each in (PUBLIC / folder).iterdir()):
        for seed in map(int, sys.argv[1:]):
            try:
                session = negotiate(f"{path.parent.name}/{path.name}", seed, time_limit=3)
                said = "proved" if session.payoff.proved and session.current.proved else session.view.warnings[0][:60]
            except StemwiseError as error:
                said = f"{error.code} {error.data.get('reason', '')}"
            print(path.name, seed, said, flush=True)
