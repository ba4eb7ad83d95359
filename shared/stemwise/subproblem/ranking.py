"""Judge plans by a subproblem without a solver. It speaks of objectives alone, so their gains are all that it takes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from stemwise.problem.model import Mask, Vector
from stemwise.subproblem.optimise import Form, Optimise

Noise = Callable[[Vector, Vector], Vector]
"""How far apart gains of about these sizes can be through rounding alone."""


@dataclass(frozen=True, eq=False)
class Scores:
    """A row for each plan. `values` has a column for each stage and the efficiency step, good to `margins`."""

    fits: Mask
    values: Vector
    margins: Vector
    extras: Vector

    @property
    def best(self) -> int | None:
        """The position of the best plan that fits, the first among equals."""
        tied = np.flatnonzero(self.fits)
        for values, margins in zip(self.values.T, self.margins.T, strict=True):
            if tied.size > 1:
                tied = tied[values[tied] + margins[tied] >= values[tied].max()]
        return int(tied[0]) if tied.size else None


def score(subproblem: Optimise, gains: Vector, noise: Noise) -> Scores:
    """The extras take their best values. Of more than one continuous extra nothing is known, and no plan fits."""
    count, extras, rounding = gains.shape[1], subproblem.extras, noise(gains, gains)
    efficiency = [Form(gains=dict(enumerate(subproblem.efficiency)))] if subproblem.efficiency else []
    costs, extra_costs = _dense([*subproblem.stages, *efficiency], count, len(extras))
    weights, extra_weights = _dense(subproblem.rows, count, len(extras))
    floors = np.array([subproblem.floors.get(index, -np.inf) for index in range(count)])
    loose = [index for index, extra in enumerate(extras) if not extra.integer]
    fits = (gains + rounding >= floors).all(axis=1) & (len(loose) <= 1)

    # [setting, plan, row]: what each row leaves to the continuous extra.
    settings, slack = _settings(subproblem, weights, extra_weights), rounding @ np.abs(weights).T
    sums = (gains @ weights.T)[None] + (settings @ extra_weights.T)[:, None]
    below = np.array([-np.inf if row.lower is None else row.lower for row in subproblem.rows]) - sums
    above = np.array([np.inf if row.upper is None else row.upper for row in subproblem.rows]) - sums
    factor = extra_weights[:, loose[0]] if loose else np.zeros(len(weights))
    allowed = ((below <= slack) & (above >= -slack))[:, :, factor == 0].all(axis=2)
    chosen, spread = np.repeat(settings[:, None], len(gains), axis=1), np.zeros((len(gains), len(extras)))
    if loose:
        extra, tied = extras[loose[0]], factor != 0
        ends = np.sort([below[:, :, tied] / factor[tied], above[:, :, tied] / factor[tied]], axis=0)
        least = ends[0].max(axis=2, initial=-np.inf if extra.lower is None else extra.lower)
        most = ends[1].min(axis=2, initial=np.inf if extra.upper is None else extra.upper)
        spread[:, loose[0]] = (slack[:, tied] / np.abs(factor[tied])).max(axis=1, initial=0.0)
        value = most if next((cost for cost in extra_costs[:, loose[0]] if cost), 0.0) > 0 else least
        allowed &= (least <= most + spread[:, loose[0]]) & np.isfinite(value)
        chosen[:, :, loose[0]] = np.where(np.isfinite(value), value, 0.0)

    first = np.where(allowed, chosen @ extra_costs[:1].sum(axis=0), -np.inf)
    best = chosen[first.argmax(axis=0), np.arange(len(gains))]
    margins = rounding @ np.abs(costs).T + spread @ np.abs(extra_costs).T
    return Scores(fits & allowed.any(axis=0), gains @ costs.T + best @ extra_costs.T, margins, best)


def room(subproblem: Optimise, gains: Vector, bound: float, scale: Vector, noise: Noise) -> dict[int, float] | None:
    """Amounts of some gains such that no plan within the subproblem's limits is better by more than them all.

    `bound` is of the first stage. None if that says nothing of the gains.
    """
    scores, first, extras = score(subproblem, gains[None], noise), subproblem.stages[0], subproblem.extras
    if not (subproblem.monotone and scores.fits[0]):
        return None
    short = max(bound - float(scores.values[0, 0]), 0.0)
    short *= short > scores.margins[0, 0]
    if not extras:
        total = sum(weight * scale[index] for index, weight in first.gains.items())
        return {index: float(short * scale[index] / total) for index, weight in first.gains.items() if weight} or None
    rows = [row for row in subproblem.rows if row.extras.get(0)]
    if len(extras) > 1 or first != Form(extras={0: -1.0}) or any(len(row.gains) != 1 for row in rows):
        return None
    if extras[0].lower is not None and -bound <= extras[0].lower:  # The distance's own limit, which a plan may pass.
        return None
    return {index: short * row.extras[0] / weight for row in rows for index, weight in row.gains.items()}


def _dense(forms: Sequence[Form], count: int, extras: int) -> tuple[Vector, Vector]:
    weights, extra_weights = np.zeros((len(forms), count)), np.zeros((len(forms), extras))
    for position, form in enumerate(forms):
        weights[position, list(form.gains)] = list(form.gains.values())
        extra_weights[position, list(form.extras)] = list(form.extras.values())
    return weights, extra_weights


def _settings(subproblem: Optimise, weights: Vector, extra_weights: Vector) -> Vector:
    """Every setting of the indicator variables that the rows over them alone allow."""
    open_ = np.array([extra.integer for extra in subproblem.extras], bool)
    own = np.flatnonzero(~weights.any(axis=1) & ~extra_weights[:, ~open_].any(axis=1))
    settings = np.zeros((1, open_.size))
    for index in np.flatnonzero(open_):
        open_[index] = False
        settings = np.concatenate([settings, settings + (np.arange(open_.size) == index)])
        for position in own:
            row, terms = subproblem.rows[position], extra_weights[position]
            if row.lower is not None:
                settings = settings[settings @ terms + terms[open_].clip(min=0).sum() >= row.lower]
            if row.upper is not None:
                settings = settings[settings @ terms + terms[open_].clip(max=0).sum() <= row.upper]
    return settings
