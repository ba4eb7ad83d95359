"""What is derived once from a nonlinear model: its functions, its starts, and its scales at any point."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array, diags_array, vstack

from stemwise.problem.formula import Node
from stemwise.problem.model import Model, Vector
from stemwise_worker.clock import Clock
from stemwise_worker.nonlinear.starts import implied_box, scatter
from stemwise_worker.nonlinear.trees import Survey, Trees
from stemwise_worker.solvers.ipopt import Functions, Task
from stemwise_worker.tolerances import LEAST_UNIT, NEAREST_START, NUDGES

_PROBE = 0.01
_SECONDS_FOR_A_CENTRE = 30.0


@dataclass(frozen=True, eq=False)
class Scales:
    """The size of each variable near a point, and how far each row and gain moves over that distance."""

    size: Vector
    rows: Vector
    gains: Vector

    def far_from(self, other: "Scales") -> bool:
        ratios = np.concatenate(
            [self.rows / other.rows, self.gains / other.gains, [self.size.max() / other.size.max()]]
        )
        return bool(np.abs(np.log10(ratios)).max() > 1.5)


class NlpModel:
    """The functions are the constraints, then a guard for each domain that a start left, then the gains less `offset`.

    A guard keeps the argument of a log, a root or a power at 0 or more, so that the solver sees that edge.
    """

    def __init__(self, model: Model) -> None:
        self.model, self.trees = model, Trees(model)
        self.offset = model.signs * model.constants
        self.box = implied_box(model)
        points = scatter(*self.box)
        survey = self.trees.survey(points)
        if not survey.inside.any():
            points = self._around_centre(points)
            survey = self.trees.survey(points)
        if not survey.inside.any():
            raise self.trees.outside(survey)
        self.points = points[:, survey.inside]
        guarded = _guarded(survey)
        self.height = len(model.constraints) + len(guarded)
        self.row_lower = np.concatenate([model.row_lower, np.zeros(len(guarded))])
        self.row_upper = np.concatenate([model.row_upper, np.full(len(guarded), np.inf)])
        parts = [model.matrix, csr_array((len(guarded), len(model.variables))), diags_array(model.signs) @ model.costs]
        self.functions = Functions(vstack(parts, format="csr"), lambda *tools: self._expressions(guarded, *tools))
        self._probes = np.random.default_rng(1).uniform(-1, 1, (len(model.variables), 3))

    def values(self, x: Vector) -> Vector:
        return self.functions.values(x[:, None])[:, 0]

    def scales(self, x: Vector) -> Scales:
        """By secants, which stay finite at the foot of a root and do not vanish at an optimum, as slopes would."""
        width = self.box[1] - self.box[0]
        size = np.minimum(np.where(width > 0, width, np.inf), np.maximum(np.abs(x), 1.0))
        moves = _PROBE * (size * (width > 0))[:, None] * np.hstack([self._probes, -self._probes, np.zeros((x.size, 1))])
        ahead = x[:, None] + moves
        blocked = (ahead < self.model.lower[:, None]) | (ahead > self.model.upper[:, None])
        values = self.functions.values(np.where(blocked, x[:, None] - moves, ahead))
        changes = np.abs(values[:, :-1] - values[:, -1:]) / _PROBE
        seen = np.isfinite(changes) & (changes > 0)
        unit = np.exp(np.log(np.where(seen, changes, 1.0)).sum(axis=1) / np.maximum(seen.sum(axis=1), 1))
        unit = np.clip(np.fmax(unit, LEAST_UNIT * np.abs(values[:, -1])), 1e-100, 1e100)
        return Scales(size, unit[: self.height], unit[self.height :])

    def farthest(self, x: Vector) -> float:
        """The largest variable among those that nothing linear stops."""
        return float(np.abs(x[np.isinf(np.where(x > 0, self.box[1], self.box[0]))]).max(initial=0.0))

    def nudged(self, x: Vector) -> Vector:
        """A start close to `x`, but off its bounds, and off the saddle that it may be."""
        lower, upper, size = self.model.lower, self.model.upper, self.scales(x).size
        for share in NUDGES:
            step = share * size
            moved = np.clip(np.clip(x + step * self._probes[:, 0], lower + step, upper - step), lower, upper)
            if np.isfinite(self.values(moved)).all():
                return moved
        return x

    def _expressions(
        self, guarded: dict[Node, int], column: Callable[[int], Any], library: Any, number: Callable[[float], Any]
    ) -> dict[int, Any]:
        model, guards = self.model, {}

        def watch(node: Node, operands: Sequence[Any], value: Any) -> None:
            if node in guarded:
                guards[len(model.constraints) + guarded[node]] = operands[0]

        def variable(index: int) -> Any:  # A fixed one needs no derivative, and may have none.
            return number(model.lower[index]) if model.lower[index] == model.upper[index] else column(index)

        objectives, constraints = self.trees.compute(variable, library, number, watch)
        gains = {self.height + index: model.objectives[index].sign * value for index, value in objectives.items()}
        return constraints | guards | gains

    def _around_centre(self, points: Vector) -> Vector:
        """The points drawn toward one that is well inside the linear constraints, which often imply the domains."""
        model, ones = self.model, np.ones
        linear = np.flatnonzero(np.diff(model.matrix.indptr))
        if not linear.size:
            return points
        bounds = (model.lower, model.upper, model.row_lower[linear], model.row_upper[linear])
        task = Task(ones(len(model.variables)), ones(linear.size), ones((0, 1)), np.zeros(1), *bounds)
        functions = Functions(vstack([model.matrix[linear], model.costs[[0]]], format="csr"), lambda *tools: {})
        centre = functions.solve(task, points[:, 0], Clock(_SECONDS_FOR_A_CENTRE)).columns[:, None]
        return centre + np.geomspace(1.0, NEAREST_START, points.shape[1]) * (points - centre)


def _guarded(survey: Survey) -> dict[Node, int]:
    edged = (node for node in survey.faults if node.text in ("log", "sqrt") or _fractional(node))
    return {node: number for number, node in enumerate(edged)}


def _fractional(node: Node) -> bool:
    if node.operator != "power":
        return False
    exponent = node.operands[1].operands[0] if node.operands[1].operator == "negate" else node.operands[1]
    return not (exponent.operator == "number" and exponent.value.is_integer())
