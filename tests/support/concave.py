"""Random convex nonlinear models and concave utilities, with an independent solve by SciPy's SLSQP."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from tests.support.reference import Dense, random_model


@dataclass
class Concave:
    """A random linear model whose gains each lose `bends * (x - centres)^2`, inside a ball. No bends: it is linear."""

    dense: Dense
    bends: np.ndarray
    centres: np.ndarray
    inside: np.ndarray
    radius: float

    @classmethod
    def of(cls, seed, *, curved, units=True):
        dense, rng = random_model(seed, objectives=(3, 5), units=units), np.random.default_rng(seed + 1)
        shape = dense.gains.shape
        bends = rng.choice([0.0, 0.25, 1.0], shape) * (rng.random((shape[0], 1)) < 0.7) * curved
        inside = np.mean([dense.maximise(rng.normal(size=shape[1])) for _ in range(4)], axis=0)
        return cls(dense, bends, rng.integers(-1, 5, shape), inside, rng.uniform(2, 6) if curved else 1e3)

    def document(self):
        document, dense = self.dense.document(), self.dense
        if self.radius < 1e3:
            document["definitions"] = {f"y{j}": f"x{j} / {unit}" for j, unit in enumerate(dense.column_units)}
            for i, objective in enumerate(document["objectives"]):
                parts = zip(dense.gains[i], self.bends[i], self.centres[i], strict=True)
                body = " + ".join(f"{c} y{j} - {bend} (y{j} - {at})^2" for j, (c, bend, at) in enumerate(parts))
                objective["expression"] = f"{dense.factors[i]} * ({body})"
                del objective["terms"]
            ball = " + ".join(f"(y{j} - {at})^2" for j, at in enumerate(self.inside))
            document["constraints"].append({"expression": f"{ball} <= {self.radius**2}"})
        return document

    def gains(self, x):
        return self.dense.gains @ x - (self.bends * (x - self.centres) ** 2).sum(axis=1)

    def slopes(self, x):
        return self.dense.gains - 2 * self.bends * (x - self.centres)

    def violation(self, variables):
        x = np.array(variables) / self.dense.column_units
        return max(self.dense.violation(variables), np.linalg.norm(x - self.inside) - self.radius)

    def maximum(self, value, gradient):
        """The most that a concave, rising function of the gains can be."""
        dense = self.dense
        sides = np.vstack([dense.matrix, -dense.matrix])
        limits = np.concatenate([dense.row_lower, -dense.row_upper]) - 1e-9
        sides, limits = sides[np.isfinite(limits)], limits[np.isfinite(limits)]
        rows = {
            "type": "ineq",
            "fun": lambda x: np.append(sides @ x - limits, self.radius - ((x - self.inside) ** 2).sum() / self.radius),
            "jac": lambda x: np.vstack([sides, -2 * (x - self.inside) / self.radius]),
        }
        found = minimize(
            lambda x: (-value(self.gains(x)), -gradient(self.gains(x)) @ self.slopes(x)),
            self.inside,
            jac=True,
            method="SLSQP",
            bounds=list(zip(dense.lower, dense.upper, strict=True)),
            constraints=rows,
            options={"ftol": 1e-11, "maxiter": 500},
        )
        assert rows["fun"](found.x).min() > -1e-5, found.message
        return -found.fun

    def dominated_by(self, gains, span):
        """About the share of the ranges that can be gained with nothing lost: a loss has a steep penalty."""
        sharp = 1e3

        def value(other):
            change = (other - gains) / span
            return (change - sharp * np.minimum(change, 0) ** 2 * sharp).sum() / sharp

        return sharp * self.maximum(
            value, lambda other: (1 / sharp - 2 * sharp * np.minimum((other - gains) / span, 0)) / span
        )


@dataclass
class Planner:
    """A hidden utility: minus a weighted sum of powers or exponentials of the distances to beyond the ideal."""

    dense: Dense
    ideal: np.ndarray
    span: np.ndarray
    weights: np.ndarray
    power: int

    @classmethod
    def of(cls, seed, dense, payoff):
        rng, ideal = np.random.default_rng(seed + 2), dense.plain(payoff.ideal)
        span = ideal - dense.plain(payoff.nadir)
        return cls(
            dense, ideal, np.where(span > 1e-3, span, 1.0), rng.uniform(0.2, 1, ideal.size), rng.choice([0, 2, 4])
        )

    def _distance(self, gains):
        return (self.ideal - gains) / self.span + 0.05

    def utility(self, gains):
        distance = self._distance(gains)
        return -self.weights @ (distance**self.power if self.power else np.exp(distance))

    def gradient(self, gains):
        distance = self._distance(gains)
        return (
            self.weights * (self.power * distance ** (self.power - 1) if self.power else np.exp(distance)) / self.span
        )

    @property
    def range(self):
        return self.utility(self.ideal) - self.utility(self.ideal - self.span)

    def formula(self):
        dense, terms = self.dense, []
        for i, weight in enumerate(self.weights):
            distance = (
                f"(({self.ideal[i]} - (f{i} - {dense.constants[i]}) / {dense.factors[i]}) / {self.span[i]} + 0.05)"
            )
            terms.append(f"- {weight} * " + (f"{distance}^{self.power}" if self.power else f"exp{distance}"))
        return " ".join(terms)
