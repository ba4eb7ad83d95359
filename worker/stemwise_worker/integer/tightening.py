"""Make a mixed-integer program safe for a floating-point solver, without losing a plan or moving a column."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from stemwise.problem.conditioning import extremes
from stemwise.problem.model import Vector
from stemwise.problem.tolerances import EPSILON, SUM_ROUNDING
from stemwise_worker.solvers.program import LinearProgram
from stemwise_worker.tolerances import BIG_M, IMPLIED, INTEGRAL, WIDE_MODEL

_PASSES = 12
_LOPSIDED = 16.0
"""A row that loses coefficients is scaled again if its largest is then this far from 1."""


def tightened(program: LinearProgram, implying: LinearProgram) -> LinearProgram | None:
    """The program with each big-M as small as the bounds that `implying` implies allow. None if that has no plan.

    `implying` has the same columns, and may have further rows that every plan of interest meets.
    """
    assert program.integer is not None
    if not (bounds := implied_bounds(implying)):
        return None
    lower, upper, whole = program.lower.copy(), program.upper.copy(), np.flatnonzero(program.integer)
    narrow = whole[bounds[1][whole] - bounds[0][whole] < 1 / INTEGRAL]  # A huge bound is worse than none.
    lower[narrow], upper[narrow] = bounds[0][narrow], bounds[1][narrow]
    return _with_least_coefficients(without_fixed(replace(program, lower=lower, upper=upper)), *bounds)


def big_m(program: LinearProgram) -> float:
    """The largest ratio of an integer's coefficient to the smallest in its row, among rows that have a limit."""
    assert program.integer is not None
    return float(_ratios(program)[program.integer[program.matrix.indices]].max(initial=0.0))


def is_beyond_doubles(program: LinearProgram) -> bool:
    """Whether the solvers' tolerances on one term of a row, or of the cost, can hide another."""
    costs = np.abs(program.cost[program.cost != 0])
    widest = max(_ratios(program).max(initial=0.0), costs.max(initial=0.0) / costs.min(initial=np.inf))
    return bool(widest >= WIDE_MODEL or big_m(program) >= BIG_M)


def _ratios(program: LinearProgram) -> Vector:
    width, matrix = program.width, program.matrix
    limited = np.isfinite(program.lower[width:]) | np.isfinite(program.upper[width:])
    return np.abs(matrix.data) / np.repeat(np.where(limited, extremes(matrix)[0], np.inf), np.diff(matrix.indptr))


def without_fixed(program: LinearProgram) -> LinearProgram:
    """The terms of fixed integers go into the rows' limits, where their size can hide nothing."""
    assert program.integer is not None
    width, matrix = program.width, program.matrix
    fixed = program.integer & (program.lower[:width] == program.upper[:width])
    if not fixed.any():
        return program
    values = np.where(fixed, program.lower[:width], 0.0)
    shift, data = matrix @ values, np.where(fixed[matrix.indices], 0.0, matrix.data)
    rest = _rewritten(program, data, program.lower[width:] - shift, program.upper[width:] - shift)
    allowed = INTEGRAL * np.minimum(extremes(matrix)[0], 1.0) + 4 * EPSILON * (abs(matrix) @ np.abs(values))
    met = (np.diff(rest.matrix.indptr) == 0) & (rest.lower[width:] <= allowed) & (rest.upper[width:] >= -allowed)
    rest.lower[width:][met], rest.upper[width:][met] = -np.inf, np.inf
    return rest


def implied_bounds(program: LinearProgram) -> tuple[Vector, Vector] | None:
    """The columns' bounds, narrowed by what each row leaves to each of its terms. None if they cross."""
    assert program.integer is not None
    width, entries = program.width, program.matrix.tocoo()
    used = entries.data != 0
    rows, columns, data = entries.row[used], entries.col[used], entries.data[used]
    lower, upper = program.lower[:width].copy(), program.upper[:width].copy()
    for _ in range(_PASSES):
        before = lower.copy(), upper.copy()
        for weights, limits in ((data, program.upper[width:]), (-data, -program.lower[width:])):
            rising = weights > 0
            least = weights * np.where(rising, lower[columns], upper[columns])
            endless = np.isinf(least)
            least[endless] = 0.0
            lost = SUM_ROUNDING * (np.bincount(rows, np.abs(least), limits.size) + np.abs(limits))
            with np.errstate(invalid="ignore"):
                room = (limits - np.bincount(rows, least, limits.size) + lost)[rows] + least
            room[np.bincount(rows, endless, limits.size)[rows] > endless] = np.inf
            bound = (room + IMPLIED * np.abs(room)) / weights
            np.minimum.at(upper, columns[rising], bound[rising])
            np.maximum.at(lower, columns[~rising], bound[~rising])
        lower = np.where(program.integer, np.ceil(lower - INTEGRAL), lower)
        upper = np.where(program.integer, np.floor(upper + INTEGRAL), upper)
        if (lower > upper + INTEGRAL).any():
            return None
        if np.array_equal(lower, before[0]) and np.array_equal(upper, before[1]):
            break
    return lower, np.maximum(lower, upper)


def _with_least_coefficients(program: LinearProgram, lower: Vector, upper: Vector) -> LinearProgram:
    """Coefficient tightening (Savelsbergh 1994) on rows with one limit.

    If a row can be broken by at most `excess`, one step of an integer need never give it more room than that.
    """
    assert program.integer is not None
    width, matrix = program.width, program.matrix
    height, columns = matrix.shape[0], matrix.indices
    rows = np.repeat(np.arange(height), np.diff(matrix.indptr))
    row_lower, row_upper = program.lower[width:], program.upper[width:]
    one_sided = np.isfinite(row_lower) != np.isfinite(row_upper)
    sign = np.where(np.isfinite(row_upper), 1.0, -1.0)
    limit, weights = np.where(one_sided, np.where(sign > 0, row_upper, -row_lower), 0.0), matrix.data * sign[rows]
    worst = np.where(weights > 0, upper[columns], np.where(weights < 0, lower[columns], 0.0))
    excess = np.bincount(rows, weights * worst, height) - limit
    excess = excess + SUM_ROUNDING * (np.bincount(rows, np.abs(weights * worst), height) + np.abs(limit))
    excess = np.where(one_sided, np.maximum(excess, extremes(matrix)[0]), np.inf)
    at_own_bound = worst == np.where(weights > 0, program.upper[columns], program.lower[columns])
    cut = program.integer[columns] & at_own_bound & (np.abs(weights) > 2 * excess[rows])
    if not cut.any():
        return program
    least = np.where(cut, np.copysign(excess[rows], weights), weights)
    limit -= np.bincount(rows[cut], weights[cut] * worst[cut], height)  # First, so that M cancels exactly.
    limit += np.bincount(rows[cut], least[cut] * worst[cut], height)
    row_lower = np.where(one_sided & (sign < 0), -limit, row_lower)
    return _rewritten(program, least * sign[rows], row_lower, np.where(one_sided & (sign > 0), limit, row_upper))


def _rewritten(program: LinearProgram, data: Vector, row_lower: Vector, row_upper: Vector) -> LinearProgram:
    """The program with these coefficients and limits, and each row that has shrunk scaled again."""
    old, width = program.matrix, program.width
    matrix = csr_array((data, old.indices.copy(), old.indptr.copy()), shape=old.shape)
    matrix.eliminate_zeros()
    largest = extremes(matrix)[1]
    shrunk = (largest > 0) & (largest < np.minimum(extremes(old)[1], 1 / _LOPSIDED))
    scale = np.exp2(-np.rint(np.log2(np.where(shrunk, largest, 1.0))))
    matrix.data *= np.repeat(scale, np.diff(matrix.indptr))
    lower, upper = (
        np.append(program.lower[:width], row_lower * scale),
        np.append(program.upper[:width], row_upper * scale),
    )
    return replace(program, matrix=matrix, lower=lower, upper=upper)
