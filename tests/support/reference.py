"""An independent solve with SciPy on dense arrays, and random models to try it on."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp


def _solved(cost, rows, bounds, integer):
    for presolve in (False, True):
        options = {"mip_rel_gap": 0, "presolve": presolve}
        found = milp(-cost, constraints=rows, bounds=bounds, integrality=integer, options=options)
        if found.success:
            return found.x
    raise AssertionError(found.message)


@dataclass
class Dense:
    """A well-scaled model with all objectives maximised, and the senses, constants and units that disguise it."""

    gains: np.ndarray
    matrix: np.ndarray
    row_lower: np.ndarray
    row_upper: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    factors: np.ndarray
    constants: np.ndarray
    row_units: np.ndarray
    column_units: np.ndarray

    def document(self):
        def terms(row):
            return {f"x{j}": float(value) for j, value in enumerate(row / self.column_units) if value}

        def limits(lower, upper, unit):
            return {
                side: float(v * unit) if np.isfinite(v) else None for side, v in (("lower", lower), ("upper", upper))
            }

        return {
            "variables": [
                {"name": f"x{j}", "type": "integer" if whole else "continuous"} | limits(lower, upper, unit)
                for j, (lower, upper, whole, unit) in enumerate(
                    zip(self.lower, self.upper, self.integer, self.column_units, strict=True)
                )
            ],
            "objectives": [
                {"name": f"f{i}", "sense": "max" if factor > 0 else "min", "terms": terms(row * factor), "constant": c}
                for i, (row, factor, c) in enumerate(
                    zip(self.gains, self.factors, self.constants.tolist(), strict=True)
                )
            ],
            "constraints": [
                {"terms": terms(row * unit)} | limits(lower, upper, unit)
                for row, lower, upper, unit in zip(
                    self.matrix, self.row_lower, self.row_upper, self.row_units, strict=True
                )
            ],
        }

    def plain(self, objectives):
        """The product's objective values as this model's well-scaled gains."""
        return (np.array(list(objectives.values())) - self.constants) / self.factors

    def maximise(self, cost, held=(), floors=()):
        rows = [LinearConstraint(self.matrix, self.row_lower, self.row_upper)]
        if len(held):
            rows.append(LinearConstraint(np.array(held), np.array(floors), np.inf))
        lower, upper = self.lower, self.upper
        if self.integer.any():
            whole = np.rint(_solved(cost, rows, Bounds(lower, upper), self.integer))
            lower, upper = np.where(self.integer, whole, lower), np.where(self.integer, whole, upper)
        return _solved(cost, rows, Bounds(lower, upper), None)

    def lexicographic(self, first, sign=1):
        order = [sign * self.gains[i] for i in sorted(range(len(self.gains)), key=lambda i: i != first)]
        floors = []
        for stage, cost in enumerate(order):
            x = self.maximise(cost, order[:stage], floors)
            floors.append(cost @ x - 1e-9)
        return self.gains @ x

    def improvement(self, gains):
        """How much the sum of the gains could rise with none falling. Zero for an efficient point."""
        total = self.gains.sum(axis=0)
        return total @ self.maximise(total, self.gains, gains - 1e-9) - gains.sum()

    def violation(self, variables):
        x = np.array(variables) / self.column_units
        rows = self.matrix @ x
        fractions = np.abs(x - np.rint(x))[self.integer]
        return np.concatenate(
            [self.row_lower - rows, rows - self.row_upper, self.lower - x, x - self.upper, fractions]
        ).max()


def random_model(seed, *, integer=False, objectives=(2, 4), units=True):
    """Feasible and bounded, with small whole coefficients so that ties are common, equalities and free variables."""
    rng = np.random.default_rng(seed)
    count, width, height = rng.integers(objectives[0], objectives[1] + 1), rng.integers(3, 9), rng.integers(2, 6)
    inside = rng.integers(0, 4, width)
    matrix = rng.integers(-3, 5, (height, width)) * (rng.random((height, width)) < 0.7)
    kind = rng.choice(["upper", "lower", "range", "equal"], height, p=[0.5, 0.2, 0.2, 0.1])
    room = rng.integers(0, 7, (2, height)) * (kind != "equal")
    row_lower = np.where(kind == "upper", -np.inf, matrix @ inside - room[0])
    row_upper = np.where(kind == "lower", np.inf, matrix @ inside + room[1])
    lower, upper = rng.choice([0.0, 0.0, -3.0], width), inside + rng.integers(0, 7, width).astype(float)
    free = rng.random(width) < 0.2  # Their bounds become rows.
    matrix = np.vstack([matrix, np.eye(width)[free]])
    whole = (rng.random(width) < rng.choice([0.5, 1.0])) & integer
    whole[0] = integer

    def unit(size):
        return 10.0 ** rng.integers(-3, 7, size) if units else np.ones(size)

    factors = rng.choice([-1.0, 1.0], count) * unit(count)
    return Dense(
        gains=(rng.integers(-3, 5, (count, width)) * (rng.random((count, width)) < 0.7)).astype(float),
        matrix=matrix,
        row_lower=np.concatenate([row_lower, lower[free]]),
        row_upper=np.concatenate([row_upper, upper[free]]),
        lower=np.where(free, -np.inf, lower),
        upper=np.where(free, np.inf, upper),
        integer=whole,
        factors=factors,
        constants=rng.choice([0.0, 0.0, 7.5, -1000.0], count) * factors,
        row_units=unit(len(matrix)),
        column_units=np.where(whole, 1.0, unit(width)),
    )
