"""SUMIF and its kin. What they add up can depend on the variables; what they test cannot."""

import re
from collections.abc import Sequence
from functools import partial

from stemwise.formats.workbook import terms
from stemwise.formats.workbook.arrays import Array, Grid, Range
from stemwise.formats.workbook.functions.matching import has_wildcards, matcher
from stemwise.formats.workbook.functions.numeric import Summary, average, maximum, minimum, only_numbers
from stemwise.formats.workbook.functions.registry import function
from stemwise.formats.workbook.operators import COMPARISONS
from stemwise.formats.workbook.scope import Scope
from stemwise.formats.workbook.terms import Number, Term
from stemwise.formats.workbook.values import (
    Error,
    Failure,
    Scalar,
    Unreadable,
    choice_on_variables,
    fixed,
    numeral,
    rank,
)

_RELATION = re.compile(r"(<=|>=|<>|<|>|=|)(.*)", re.DOTALL)
_DATE = re.compile(r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{2,4}")


class _Criterion:
    def __init__(self, criterion: Scalar) -> None:
        wanted = fixed(criterion, "a criterion")
        self._relation, self._wanted = "", 0.0 if wanted is None else wanted
        if isinstance(wanted, str) and (parts := _RELATION.fullmatch(wanted)):
            self._relation, spelt = parts.groups()
            if self._relation not in ("", "=") and _DATE.fullmatch(spelt):
                raise Unreadable(f"the date in the criterion {wanted!r} depends on the locale; join it on with DATE")
            value = {"TRUE": True, "FALSE": False}.get(spelt.upper(), numeral(spelt))
            self._wanted = spelt if value is None else value
        self._rank = rank(self._wanted)
        self._pattern = matcher(self._wanted) if isinstance(self._wanted, str) and has_wildcards(self._wanted) else None

    def __call__(self, value: Scalar) -> bool:
        if self._relation in ("", "=", "<>"):
            return self._equals(value) != (self._relation == "<>")
        if not isinstance(value, float | str) or isinstance(value, str) != isinstance(self._wanted, str):
            return False
        return COMPARISONS[self._relation](rank(value), self._rank)

    def _equals(self, value: Scalar) -> bool:
        if self._wanted == "":
            return value is None or (value == "" and not self._relation)
        if value is None or isinstance(value, Error | Term):
            return False
        if isinstance(value, str) and self._rank[0] == 0 and self._relation != "<>":  # The text 5 is the number 5.
            return numeral(value) == self._wanted
        if self._pattern:
            return isinstance(value, str) and bool(self._pattern(value))
        return rank(value) == self._rank

    def candidates(self, tested: Array) -> list[tuple[int, int]] | None:
        """The places that can meet it, where the array's index tells."""
        if self._relation not in ("", "=") or self._pattern or self._wanted == "":
            return None
        return tested.places(self._rank) + (tested.places((str, self._wanted)) if self._rank[0] == 0 else [])


def _matches(scope: Scope, pairs: Sequence[Grid | Scalar], chosen: Grid | None) -> tuple[list[tuple[int, int]], int]:
    """The places that meet every criterion, and how many more do beyond the cells in use."""
    grids = [each for each in pairs[::2] if isinstance(each, Array | Range)]
    if len(pairs) % 2 or len({(each.height, each.width) for each in (*grids, chosen or grids[0])}) > 1:
        raise Failure("#VALUE!", "its ranges differ in size")
    arrays = [each.array() for each in grids]
    if any(array.places(Term) for array in arrays):
        raise choice_on_variables("a range that is tested against a criterion")
    criteria = [_Criterion(each) for each in pairs[1::2] if not isinstance(each, Array | Range)]
    tests = list(zip(criteria, arrays, strict=True))
    indexed = [found for criterion, array in tests if (found := criterion.candidates(array)) is not None]
    beyond = 0
    if indexed:
        places = min(indexed, key=len)
    else:
        open_ended = all(criterion(array.rest) for criterion, array in tests)
        covered = [*arrays, chosen.array()] if chosen and open_ended else arrays
        height, width = max(each.stored[0] for each in covered), max(each.stored[1] for each in covered)
        scope.workings.budget.spend_on_array(height, width)
        places = [(row, column) for row in range(height) for column in range(width)]
        beyond = open_ended * (grids[0].height * grids[0].width - len(places))
    for criterion, array in tests:
        scope.workings.budget.spend(2 * len(places))
        places = [place for place in places if criterion(array.at(*place))]
    return places, beyond


def _where_all(summary: Summary, scope: Scope, chosen: Grid, *pairs: Grid | Scalar) -> Number:
    return summary(only_numbers(chosen.at(*place) for place in _matches(scope, pairs, chosen)[0]))


def _where(summary: Summary, scope: Scope, tested: Grid, criterion: Scalar, chosen: Grid | None = None) -> Number:
    chosen = chosen.part(0, 0, tested.height, tested.width) if isinstance(chosen, Range) else tested
    return _where_all(summary, scope, chosen, tested, criterion)


for _name, _summary in {"SUM": terms.total, "AVERAGE": average, "MAX": maximum, "MIN": minimum}.items():
    function(f"{_name}IFS", "g*gv", 3)(partial(_where_all, _summary))
function("SUMIF", "gvg", 2)(partial(_where, terms.total))
function("AVERAGEIF", "gvg", 2)(partial(_where, average))


@function("COUNTIF", "gv", 2)
@function("COUNTIFS", "*gv", 2)
def _count_where(scope: Scope, *pairs: Grid | Scalar) -> float:
    places, beyond = _matches(scope, pairs, None)
    return float(len(places) + beyond)


@function("COUNTBLANK", "g")
def _count_blank(scope: Scope, tested: Grid) -> float:
    return _count_where(scope, tested, "")
