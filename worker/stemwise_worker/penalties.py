"""Penalties so large that no solver can see the costs beside them.

A model with smaller penalties is a relaxation: no plan is worse in it. So an optimum of that model which pays no
penalty is an optimum of the real one, for any subproblem in which more is always better.
"""

from dataclasses import dataclass, replace

import numpy as np

from stemwise.problem.conditioning import extremes
from stemwise.problem.model import Mask, Model
from stemwise_worker.tolerances import CAPPED_PENALTY
from stemwise_worker.workspace import Loaded


@dataclass(frozen=True, eq=False)
class Capped:
    loaded: Loaded
    penalised: Mask


def capped(model: Model) -> Capped | None:
    """None if the model has no such penalty."""
    costs = model.costs.copy()
    lengths = np.diff(costs.indptr)
    caps, signs = np.repeat(CAPPED_PENALTY * extremes(costs)[0], lengths), np.repeat(model.signs, lengths)
    penalties = (-signs * costs.data > caps) & (model.lower[costs.indices] == 0)
    if not penalties.any():
        return None
    costs.data[penalties] = (-signs * caps)[penalties]
    return Capped(Loaded(replace(model, costs=costs)), np.isin(np.arange(model.lower.size), costs.indices[penalties]))
