"""The frontier at a plan: its normal, the test of optimality, and the direction to move in."""

import numpy as np

from stemwise.methods.grist._forms import Spot
from stemwise.methods.local_region import weighted
from stemwise.payoff.frame import Frame
from stemwise.problem.model import Vector
from stemwise.problem.tolerances import NO_DIRECTION, NO_LOCAL_NORMAL, NO_NORMAL
from stemwise.subproblem import Optimise, Result
from stemwise.subproblem.nearby import Nearby
from stemwise.subproblem.scalarise import projection

_SHIFT = 1e-3
_MOST_RATIO_OF_RANGES = 100.0


def minimax_at(frame: Frame, spot: Spot) -> Nearby:
    """Problem (7), with each row divided by its weight: its multipliers are then the normal (8) itself."""
    gains = np.array(spot.gains)
    to_ideal = np.maximum(frame.ideal - gains, _SHIFT * frame.scale)
    return Nearby(plan=spot.plan, optimise=projection(gains, to_ideal, warm=["normal", "projection"]))


def efficiency_at(frame: Frame, spot: Spot) -> Nearby:
    """Its weights and multipliers add up to a normal with no zero, which a minimax need not give at a corner."""
    total, floors = weighted(1 / frame.scale), dict(enumerate(spot.gains))
    return Nearby(plan=spot.plan, optimise=Optimise(stages=[total], floors=floors, warm=["region", "normal"]))


def normal_from(frame: Frame, multipliers: list[float], weights: Vector | float = 0.0) -> Vector:
    """Scaled to a sum of 1. Where a local solver gave no multipliers, the normal of the plane through the ranges."""
    normal = np.maximum(weights - np.array(multipliers), 0.0) if multipliers else np.zeros(1)
    if not normal.any():
        normal = 1 / frame.scale
    least = NO_LOCAL_NORMAL if frame.problem.kind == "nonlinear" else NO_NORMAL
    normal = np.where(normal * frame.scale > least * (normal * frame.scale).max(), normal, 0.0)
    return normal / normal.sum()


def best_anywhere(sigma: Vector) -> Optimise:
    """Sigma is among the normals of a plan exactly when this finds nothing better, at a corner too (A.2)."""
    return Optimise(stages=[weighted(sigma)], warm=["anywhere", "region", "projection"])


def shortfall(frame: Frame, sigma: Vector, gains: Vector, best: Result) -> float:
    """How much better for sigma `best` is, as a share of what the ranges are worth."""
    return float(sigma @ (best.gains - gains) / (sigma @ frame.scale))


def parallel(frame: Frame, sigma: Vector, normal: Vector, tolerance: float) -> bool:
    """Condition (39), with both measured over the ranges."""
    one, other = sigma * frame.scale, normal * frame.scale
    return bool(np.abs(one / np.abs(one).sum() - other / other.sum()).max() <= tolerance)


def tangent(frame: Frame, sigma: Vector, normal: Vector) -> Vector:
    """The projection (12), among the objectives that have a range.

    It depends on the units, so ranges of very different sizes serve as the units.
    """
    varies = frame.range > 0
    disparate = frame.range.max() > _MOST_RATIO_OF_RANGES * frame.range[varies].min()
    unit = frame.range if disparate else varies.astype(float)
    sigma, normal = sigma * unit, normal * unit
    direction = sigma - (sigma @ normal) / (normal @ normal or 1.0) * normal
    return np.where(np.abs(direction) > NO_DIRECTION * np.abs(sigma).max(), direction, 0.0) * unit


def with_a_loss(frame: Frame, sigma: Vector, direction: Vector) -> Vector:
    """The perturbation (16), at half its limit. The range stands for |f|, which can be 0."""
    shares = direction / frame.scale
    level = np.abs(shares) <= NO_NORMAL * np.abs(shares).max()
    if (shares[~level] < 0).any() or not level.any():
        return np.where(level, 0.0, direction)
    limit = (sigma @ direction) / (sigma @ (frame.scale * level))
    return np.where(level, -0.5 * min(limit, shares.max()) * frame.scale, direction)


def floors(gains: Vector, direction: Vector, step: float) -> Vector:
    """The local region: each gain less its loss (17)."""
    return gains + step * np.minimum(direction, 0.0)


def largest_step(frame: Frame, gains: Vector, direction: Vector) -> float:
    """Equation (38). The nadir is an estimate, so an objective that is there already may lose a tenth of its range."""
    room = np.where(gains - frame.nadir > 0.01 * frame.scale, gains - frame.nadir, 0.1 * frame.scale)
    losing = direction < 0
    return float((room[losing] / -direction[losing]).min()) if losing.any() else 1.0
