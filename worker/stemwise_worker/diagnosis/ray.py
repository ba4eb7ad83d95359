"""Find the variables that run away with an unbounded objective."""

import numpy as np
from scipy.sparse import hstack, vstack

from stemwise.problem.model import Vector
from stemwise_worker.clock import Clock
from stemwise_worker.diagnosis.system import solve
from stemwise_worker.linear.layout import Layout
from stemwise_worker.solvers.program import LinearProgram
from stemwise_worker.tolerances import NOT_IN_RAY


def find_ray(layout: Layout, objective: int, clock: Clock) -> Vector | None:
    """A direction, in as few variables as its least total length gives, along which the objective gains 1 for ever."""
    model, width = layout.model, len(layout.model.variables)
    rows = vstack([layout.matrix[: len(model.constraints), :width], layout.gain_rows[[objective]]], format="csr")

    def room(limits: Vector) -> Vector:
        return np.where(np.isfinite(limits), 0.0, np.inf)

    lower = np.concatenate([np.zeros(2 * width), -room(model.row_lower), [1.0]])
    upper = np.concatenate([room(model.upper), room(model.lower), room(model.row_upper), [1.0]])
    outcome = solve(LinearProgram(hstack([rows, -rows], format="csr"), -np.ones(2 * width), lower, upper), clock)
    if outcome.status != "optimal":
        return None
    ray = outcome.x[:width] - outcome.x[width:]
    return (
        np.where(np.abs(ray) > NOT_IN_RAY * np.abs(ray).max(), ray, 0.0) * layout.column_scale / layout.unit[objective]
    )
