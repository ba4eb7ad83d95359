"""The functions that calculate with variables as well as with numbers."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce

from stemwise.formats.workbook import terms
from stemwise.formats.workbook.addresses import Area
from stemwise.formats.workbook.arrays import Array, Grid, Range, Ranges, Value
from stemwise.formats.workbook.functions.registry import function
from stemwise.formats.workbook.scope import Scope
from stemwise.formats.workbook.terms import Number, Term
from stemwise.formats.workbook.values import Error, Failure, Scalar, Unreadable, choice_on_variables, number, whole

Summary = Callable[[Sequence[Number]], Number]

_UNEQUAL = "its ranges differ in size"


def only_numbers(values: Iterable[Scalar]) -> list[Number]:
    """Of a range or an array, text, truth values and blanks are passed over."""
    found: list[Number] = []
    for value in values:
        if isinstance(value, float | Term):
            found.append(value)
        elif isinstance(value, Error):
            raise Failure(value)
    return found


def elements(scope: Scope, value: Value) -> list[Scalar]:
    """In any order, and perhaps without the blanks."""
    if isinstance(value, Ranges):
        return [element for part in value for element in elements(scope, part)]
    if isinstance(value, Range):
        return scope.workings.values(value.area)
    if not isinstance(value, Array):
        return [value]
    rest = value.rest_count if value.rest is not None else 0
    scope.workings.budget.spend_on_array(value.stored[0] * value.stored[1] + rest, 1)
    return [*value.elements(), *[value.rest] * rest]


def dense(scope: Scope, cells: Grid) -> Sequence[Sequence[Scalar]]:
    scope.workings.budget.spend_on_array(cells.height, cells.width)
    return cells.array().padded(cells.height, cells.width)


def _numbers(scope: Scope, arguments: Sequence[Value]) -> list[Number]:
    found: list[Number] = []
    for value in arguments:
        found += only_numbers(elements(scope, value)) if isinstance(value, Range | Ranges | Array) else [number(value)]
    return found


def average(numbers: Sequence[Number]) -> Number:
    return terms.quotient(terms.total(numbers), float(len(numbers)))


def maximum(numbers: Sequence[Number]) -> Number:
    return terms.largest("MAX", numbers or [0.0])


def minimum(numbers: Sequence[Number]) -> Number:
    return terms.product(-1.0, terms.largest("MIN", [terms.product(-1.0, each) for each in numbers or [0.0]]))


def _squares(numbers: Iterable[Number]) -> Number:
    return terms.total(terms.power(each, 2.0) for each in numbers)


def _variance(lost: int, numbers: Sequence[Number]) -> Number:
    mean = average(numbers)
    return terms.quotient(_squares(terms.difference(each, mean) for each in numbers), float(len(numbers) - lost))


def _deviation(lost: int, numbers: Sequence[Number]) -> Number:
    return terms.applied("sqrt", _variance(lost, numbers))


_SUMMARIES: dict[str, Summary] = {
    "AVERAGE": average,
    "MAX": maximum,
    "MIN": minimum,
    "PRODUCT": lambda numbers: reduce(terms.product, numbers or [0.0]),
    "SUMSQ": _squares,
    **dict.fromkeys(("VAR", "VAR.S"), partial(_variance, 1)),
    **dict.fromkeys(("VARP", "VAR.P"), partial(_variance, 0)),
    **dict.fromkeys(("STDEV", "STDEV.S"), partial(_deviation, 1)),
    **dict.fromkeys(("STDEVP", "STDEV.P"), partial(_deviation, 0)),
}
_SUBTOTALS = ("AVERAGE", "COUNT", "COUNTA", "MAX", "MIN", "PRODUCT", "STDEV", "STDEVP", "SUM", "VAR", "VARP")
_OF_ONE_NUMBER: dict[str, Callable[[Number], Number]] = {
    "ABS": lambda x: terms.largest("ABS", [x, terms.product(-1.0, x)]),
    "EXP": partial(terms.applied, "exp"),
    "LN": partial(terms.applied, "log"),
    "LOG10": lambda x: _logarithm(x, 10.0),
    "SQRT": partial(terms.applied, "sqrt"),
    "SIN": partial(terms.applied, "sin"),
    "COS": partial(terms.applied, "cos"),
    "TAN": lambda x: terms.quotient(terms.applied("sin", x), terms.applied("cos", x)),
    "RADIANS": partial(terms.product, math.pi / 180),
    "DEGREES": partial(terms.product, 180 / math.pi),
}


def _summarise(summary: Summary, scope: Scope, *arguments: Value) -> Number:
    numbers = _numbers(scope, arguments)
    scope.workings.budget.spend(10 * sum(isinstance(each, Term) for each in numbers))
    return summary(numbers)


def _of_one_number(calculate: Callable[[Number], Number], scope: Scope, value: Scalar) -> Number:
    return calculate(number(value))


for _name, _summary in _SUMMARIES.items():
    function(_name, "*x")(partial(_summarise, _summary))
for _name, _calculate in _OF_ONE_NUMBER.items():
    function(_name, "v")(partial(_of_one_number, _calculate))


@function("SUM", "*x")
def _sum(scope: Scope, *arguments: Value) -> Number:
    parts: list[Number] = []
    for value in arguments:
        if isinstance(value, Range):
            parts.append(_sum_of_area(scope, value.area))
        elif isinstance(value, Array):
            rest = only_numbers([value.rest] if value.rest_count else [])
            parts += _numbers(scope, [Array(value.rows, value.stored)])
            parts += [terms.product(float(value.rest_count), each) for each in rest]
        else:
            parts += _numbers(scope, [value])
    return terms.total(parts)


def _sum_of_area(scope: Scope, area: Area) -> Number:
    """A running total, `SUM($B$2:B9)`, builds on the one before it."""
    sums = scope.workings.sums
    if area not in sums:
        most, rest = next((split for split in area.splits() if split[0] in sums), (None, area))
        sums[area] = terms.total([sums[most] if most else 0.0, *only_numbers(scope.workings.values(rest))])
    return sums[area]


@function("SUMPRODUCT", "*a")
def _sumproduct(scope: Scope, *grids: Grid) -> Number:
    if len({(each.height, each.width) for each in grids}) > 1:
        raise Failure("#VALUE!", _UNEQUAL)
    arrays = [each.array() for each in grids]
    height, width = max(each.stored[0] for each in arrays), max(each.stored[1] for each in arrays)
    scope.workings.budget.spend_on_array(height, width, len(arrays))
    rows = zip(*(each.padded(height, width) for each in arrays), strict=True)
    pairs = [_product_of(factors) for row in rows for factors in zip(*row, strict=True)]
    if rest := grids[0].height * grids[0].width - height * width:
        pairs.append(_product_of([float(rest), *(each.rest for each in arrays)]))
    return terms.weighted(pairs)


def _product_of(factors: Sequence[Scalar]) -> tuple[float, Number]:
    """As a number and the rest. What is no number counts as 0."""
    scale = 1.0
    rest: Number | None = None
    for factor in factors:
        if isinstance(factor, float):
            scale *= factor
        elif isinstance(factor, Term):
            rest = factor if rest is None else terms.product(rest, factor)
        elif isinstance(factor, Error):
            raise Failure(factor)
        else:
            scale = 0.0
    return scale, 1.0 if rest is None else rest


@function("MMULT", "aa", 2)
def _mmult(scope: Scope, left: Grid, right: Grid) -> Array:
    if left.width != right.height:
        raise Failure("#VALUE!", "MMULT needs as many columns in its first range as rows in its second")
    rows, columns = dense(scope, left), list(zip(*dense(scope, right), strict=True))
    if any(len(only_numbers(line)) < len(line) for line in (*rows, *columns)):
        raise Failure("#VALUE!", "MMULT needs a number in every cell")
    scope.workings.budget.spend_on_array(left.height, right.width, 2 * left.width + 10)
    return Array(
        [[terms.weighted(map(_product_of, zip(row, column, strict=True))) for column in columns] for row in rows]
    )


@function("TRANSPOSE", "a")
def _transpose(scope: Scope, cells: Grid) -> Array:
    array = cells.array()
    scope.workings.budget.spend_on_array(*array.stored)
    return Array(list(zip(*array.rows, strict=True)), (array.width, array.height), array.rest)


@function("SUMXMY2", "aa", 2)
def _squared_differences(scope: Scope, left: Grid, right: Grid) -> Number:
    if left.height * left.width != right.height * right.width:
        raise Failure("#N/A", _UNEQUAL)
    pairs = zip(*([element for row in dense(scope, each) for element in row] for each in (left, right)), strict=True)
    return _squares(terms.difference(*pair) for pair in map(only_numbers, pairs) if len(pair) == 2)


@function("NPV", "v*x", 2)
def _present_value(scope: Scope, rate: Scalar, *arguments: Value) -> Number:
    in_order = [each.array() if isinstance(each, Range) else each for each in arguments]
    growth = terms.total([1.0, number(rate)])
    flows = enumerate(_numbers(scope, in_order), 1)
    return terms.total(terms.quotient(flow, terms.power(growth, float(period))) for period, flow in flows)


@function("COUNT", "*x")
def _count(scope: Scope, *arguments: Value) -> float:
    values = [each for value in arguments for each in elements(scope, value)]
    if any(isinstance(each, Term) and each.partial for each in values):
        raise choice_on_variables("whether COUNT finds an error")
    return float(sum(isinstance(each, float | Term) for each in values))


@function("COUNTA", "*x")
def _count_filled(scope: Scope, *arguments: Value) -> float:
    return float(sum(each is not None for value in arguments for each in elements(scope, value)))


@function("SUBTOTAL", "v*g", 2)
def _subtotal(scope: Scope, code: Scalar, *ranges: Grid) -> Value:
    """It passes over other subtotals, and with a code above 100 over hidden rows."""
    chosen = whole(code, "the kind of SUBTOTAL")
    if not 0 < (chosen - 100 if chosen > 100 else chosen) <= len(_SUBTOTALS):
        raise Failure("#VALUE!")
    values: list[Scalar] = []
    for cells in ranges:
        if not isinstance(cells, Range):
            raise Failure("#VALUE!")
        sheet, area = scope.workings.book.sheet(cells.area.sheet), cells.area
        for row, line in enumerate(cells.array().rows, area.top):
            scope.workings.budget.spend(len(line))
            if row not in sheet.hidden_rows:
                formulas = (sheet.formulas.get((row, area.left + column)) for column in range(len(line)))
                kept = (not each or "SUBTOTAL(" not in each.text.upper() for each in formulas)
                values += [value for value, keep in zip(line, kept, strict=True) if keep]
            elif chosen < 100:
                raise Unreadable(
                    f"its SUBTOTAL covers row {row}, which is hidden or filtered out; show the row, or use SUM"
                )
    summary = scope.workings.function(_SUBTOTALS[chosen % 100 - 1])
    assert summary
    return summary.run(scope, Array([values]))


@function("POWER", "vv", 2)
def _power(scope: Scope, base: Scalar, exponent: Scalar) -> Number:
    return terms.power(number(base), number(exponent))


@function("LOG", "vv")
def _log(scope: Scope, value: Scalar, base: Scalar = 10.0) -> Number:
    return _logarithm(number(value), number(base))


def _logarithm(value: Number, base: Number) -> Number:
    if base == 10 and isinstance(value, float):
        return math.log10(value)  # Exact for powers of ten.
    return terms.quotient(terms.applied("log", value), terms.applied("log", base))


@function("PI", "", 0)
def _pi(scope: Scope) -> float:
    return math.pi


@function("N", "v")
def _as_number(scope: Scope, value: Scalar) -> Number:
    return 0.0 if isinstance(value, str) else number(value)


@function("VALUE", "v")
def _value(scope: Scope, value: Scalar) -> Number:
    return number(value)
