"""The simplex method in rational numbers, with bounded variables and costs that count one after another."""

import copy
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from gmpy2 import mpq

Rational = Any
Terms = dict[int, Rational]

ZERO = mpq(0)
_GREEDY_PIVOTS = 50
"""After so many pivots without progress, Bland's rule takes over, which cannot cycle."""


class Tableau:
    """Each basic variable and each cost is a sum over the nonbasic variables. A row's variable follows the columns.

    A missing bound is None. `spend` is told the work of each pivot, and may raise to end the solve.
    """

    def __init__(
        self,
        rows: Sequence[Terms],
        costs: Sequence[Terms],
        lower: list[Rational | None],
        upper: list[Rational | None],
        spend: Callable[[int], None],
    ) -> None:
        width = len(lower) - len(rows)
        self.rows = {width + position: dict(row) for position, row in enumerate(rows)}
        self.costs, self.lower, self.upper, self._spend = [dict(cost) for cost in costs], lower, upper, spend
        self.x = [next(each for each in (*sides, ZERO) if each is not None) for sides in zip(lower, upper, strict=True)]
        for basic, row in self.rows.items():
            self.x[basic] = self._sum(row)

    @property
    def values(self) -> tuple[Rational, ...]:
        return tuple(map(self._sum, self.costs))

    def narrowed(self, bounds: dict[int, tuple[Rational | None, Rational | None]]) -> "Tableau":
        """A copy with these bounds, which lie inside the old ones."""
        other = copy.copy(self)
        other.rows = {basic: dict(row) for basic, row in self.rows.items()}
        other.costs, other.x = [dict(cost) for cost in self.costs], self.x[:]
        other.lower, other.upper = self.lower[:], self.upper[:]
        self._spend(len(self.x) + sum(map(len, self.rows.values())) // 16)
        for variable, sides in bounds.items():
            other.lower[variable], other.upper[variable] = sides
            if variable not in other.rows:
                other._move(variable, other._shortfall(variable))
        return other

    def make_feasible(self, *, optimal: bool) -> bool:
        """The dual simplex method. False if there is no feasible point. A basis that is `optimal` stays so."""
        pivots = 0
        while broken := [(basic, amount) for basic in self.rows if (amount := self._shortfall(basic))]:
            greedy, pivots = pivots < _GREEDY_PIVOTS + len(self.rows), pivots + 1
            basic, amount = max(broken, key=lambda each: abs(each[1])) if greedy else min(broken)
            row = self.rows[basic]
            able = [each for each, weight in row.items() if self._can_move(each, (weight > 0) == (amount > 0))]
            if not able:
                return False
            for cost in self.costs if optimal else ():
                if len(able) > 1:
                    losses = [-cost.get(each, ZERO) * amount / row[each] for each in able]
                    least = min(losses)
                    able = [each for each, loss in zip(able, losses, strict=True) if loss == least]
            self._move(entering := min(able), amount / row[entering])
            self._pivot(basic, entering)
        return True

    def maximise(self) -> int | None:
        """The primal simplex method, from a feasible point. Gives the position of a cost that is unbounded."""
        idle = 0
        while True:
            stage, able = next(((at, able) for at, able in enumerate(self._improving()) if able), (0, []))
            if not able:
                return None
            cost = self.costs[stage]
            entering = max(able, key=lambda each: abs(cost[each])) if idle < _GREEDY_PIVOTS else min(able)
            sign = 1 if cost[entering] > 0 else -1
            rates = [(basic, sign * row[entering]) for basic, row in self.rows.items() if entering in row]
            limits = [
                ((bound - self.x[variable]) / rate, variable)
                for variable, rate in [(entering, sign), *rates]
                if (bound := (self.upper if rate > 0 else self.lower)[variable]) is not None
            ]
            if not limits:
                return stage
            step, leaving = min(limits)
            idle = 0 if step else idle + 1
            self._move(entering, sign * step)
            if leaving != entering:
                self._pivot(leaving, entering)

    def _improving(self) -> Iterator[list[int]]:
        """For each cost, the variables that would raise it and leave those before it as they are."""
        priced: set[int] = set()
        for cost in self.costs:
            yield [each for each, price in cost.items() if each not in priced and self._can_move(each, price > 0)]
            priced.update(cost)

    def _sum(self, terms: Terms) -> Rational:
        return sum((weight * self.x[variable] for variable, weight in terms.items()), ZERO)

    def _shortfall(self, variable: int) -> Rational:
        value, lower, upper = self.x[variable], self.lower[variable], self.upper[variable]
        if lower is not None and value < lower:
            return lower - value
        return upper - value if upper is not None and value > upper else ZERO

    def _can_move(self, variable: int, up: bool) -> bool:
        return bool(self.x[variable] != (self.upper if up else self.lower)[variable])

    def _move(self, nonbasic: int, amount: Rational) -> None:
        self._spend(len(self.rows))
        self.x[nonbasic] += amount
        for basic, row in self.rows.items():
            if nonbasic in row:
                self.x[basic] += row[nonbasic] * amount

    def _pivot(self, leaving: int, entering: int) -> None:
        row = self.rows.pop(leaving)
        inverse = 1 / row.pop(entering)
        solved = {variable: -weight * inverse for variable, weight in row.items()} | {leaving: inverse}
        changed = [each for each in (*self.rows.values(), *self.costs) if entering in each]
        digits = inverse.numerator.bit_length() + inverse.denominator.bit_length()
        self._spend(len(solved) * (len(changed) + 2) * (1 + digits // 256))
        for other in changed:
            factor = other.pop(entering)
            for variable, weight in solved.items():
                if total := other.get(variable, ZERO) + factor * weight:
                    other[variable] = total
                else:
                    del other[variable]
        self.rows[entering] = solved
