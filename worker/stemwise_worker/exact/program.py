"""A subproblem on the user's own model, in rational numbers.

The model's numbers are read as the decimals that they print as, so 0.1 + 0.2 is 0.3. A subproblem's limits were
computed in doubles, and get the benefit of their last digits.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csr_array

from stemwise.problem.model import Model, Vector
from stemwise.subproblem import Form, Optimise
from stemwise_worker.exact.tableau import ZERO, Rational, Tableau, Terms
from stemwise_worker.tolerances import CUT_DIGITS, LOST_DIGITS, MOST_CUT, WHOLE

_ROUND_DIGITS = 13


def rational(value: float) -> Rational:
    return mpq(repr(float(value))) if value else ZERO


def _bound(value: float | None) -> Rational | None:
    return rational(value) if value is not None and math.isfinite(value) else None


def _rows(matrix: csr_array) -> list[Terms]:
    entries = list(zip(matrix.indices.tolist(), map(rational, matrix.data.tolist()), strict=True))
    spans = zip(matrix.indptr[:-1].tolist(), matrix.indptr[1:].tolist(), strict=True)
    return [{column: weight for column, weight in entries[start:stop] if weight} for start, stop in spans]


class ExactModel:
    """Its gains are without their constants, which are in `offsets`."""

    def __init__(self, model: Model) -> None:
        self.model, self.rows = model, _rows(model.matrix)
        self.gains = _rows(csr_array(model.costs * model.signs[:, None]))
        self.offsets = [rational(offset) for offset in model.signs * model.constants]
        lower = np.where(model.integer, np.ceil(model.lower - WHOLE), model.lower)
        upper = np.where(model.integer, np.floor(model.upper + WHOLE), model.upper)
        self.lower, self.upper = [*map(_bound, lower)], [*map(_bound, upper)]


class ExactProgram:
    """The columns are the variables, then the extras. The rows are the model's, the subproblem's, then its floors.

    With `lenient`, every limit gives way a little, as for data whose digits were cut.
    """

    def __init__(self, exact: ExactModel, subproblem: Optimise, forms: Sequence[Form], *, lenient: bool) -> None:
        self._exact, model, extras = exact, exact.model, subproblem.extras
        self._first_extra, self.width = len(model.variables), len(model.variables) + len(extras)
        self.integers = np.flatnonzero([*model.integer, *(extra.integer for extra in extras)]).tolist()
        self.costs, self.rows = [self._terms(form) for form in forms], exact.rows[:]
        self.lower = [*exact.lower, *(_bound(extra.lower) for extra in extras)]
        self.upper = [*exact.upper, *(_bound(extra.upper) for extra in extras)]
        for limits, side, own in ((model.row_lower, -1, self.lower), (model.row_upper, 1, self.upper)):
            give = np.minimum(CUT_DIGITS * np.maximum(np.abs(limits), 1.0), MOST_CUT) * lenient
            own += map(_bound, limits + side * give)
        self.first_own_row = len(self.lower)
        floors = [(Form(gains={index: 1.0}), subproblem.floors.get(index), None) for index in range(len(exact.gains))]
        for form, lower, upper in [*((row, row.lower, row.upper) for row in subproblem.rows), *floors]:
            limited, plain = lower is not None or upper is not None, not form.extras
            self.rows.append(self._terms(form) if limited else {})
            self.lower.append(self._limit(form, lower, -1, plain, lenient))
            self.upper.append(self._limit(form, upper, 1, plain, lenient))

    def tableau(self, spend: Callable[[int], None]) -> Tableau | None:
        """None if some bounds cross."""
        sides = zip(self.lower, self.upper, strict=True)
        if any(lower is not None and upper is not None and lower > upper for lower, upper in sides):
            return None
        return Tableau(self.rows, self.costs, self.lower[:], self.upper[:], spend)

    def gains(self, x: Sequence[Rational]) -> list[Rational]:
        pairs = zip(self._exact.gains, self._exact.offsets, strict=True)
        return [sum((weight * x[column] for column, weight in row.items()), offset) for row, offset in pairs]

    def plan(self, x: Sequence[Rational]) -> Vector:
        return np.array([float(value) for value in x[: self._first_extra]])

    def extras(self, x: Sequence[Rational]) -> list[float]:
        return [float(value) for value in x[self._first_extra : self.width]]

    def _terms(self, form: Form) -> Terms:
        terms = {self._first_extra + index: mpq(weight) for index, weight in form.extras.items()}
        for index, factor in form.gains.items():
            for column, weight in self._exact.gains[index].items():
                terms[column] = terms.get(column, ZERO) + mpq(factor) * weight
        return {column: weight for column, weight in terms.items() if weight}

    def _limit(self, form: Form, limit: float | None, side: int, plain: bool, lenient: bool) -> Rational | None:
        """A `plain` row has no extra to take up its rounding. If its limit is all but a round number, it is that."""
        if limit is None or not math.isfinite(limit):
            return None
        offset = sum((mpq(factor) * self._exact.offsets[index] for index, factor in form.gains.items()), ZERO)
        doubt = LOST_DIGITS * max(abs(limit), abs(float(offset)))
        if not plain:
            return mpq(limit) - offset
        if not lenient and abs((rounded := float(f"{limit:.{_ROUND_DIGITS}g}")) - limit) <= doubt / 4:
            return rational(rounded) - offset
        give = max(doubt, lenient * min(CUT_DIGITS * max(abs(limit), 1.0), MOST_CUT))
        return mpq(limit) + side * mpq(give) - offset
