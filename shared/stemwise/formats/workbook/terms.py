"""Numbers that depend on the variables, as a graph that shares what the workbook's cells share.

Nothing is multiplied out here, so a term costs the same however long the chain of cells behind it is.
"""

import math
from collections.abc import Callable, Iterable, Sequence

from stemwise.formats.workbook.addresses import Address

_FUNCTIONS: dict[str, Callable[..., float]] = {
    "product": lambda a, b: a * b,
    "quotient": lambda a, b: a / b,
    "power": math.pow,
    "exp": math.exp,
    "log": math.log,
    "sqrt": math.sqrt,
    "sin": math.sin,
    "cos": math.cos,
}
_ALWAYS_DEFINED = ("product", "exp", "sin", "cos")


class Term:
    """`value` is the term at the workbook's saved point, or NaN. `size` is the scale of that value's round-off.

    `curved` tells that a `Curve` is part of it, and `partial` that it has no value at some points.
    """

    __slots__ = ("cell", "curved", "operands", "partial", "size", "value")

    def __init__(self, operands: Sequence["Number"], value: float, size: float) -> None:
        self.operands, self.value, self.size = operands, value, size
        self.cell: Address | None = None
        self.curved = self.partial = False
        for operand in operands:
            if isinstance(operand, Term) and operand.curved:
                self.curved, self.partial = True, self.partial or operand.partial


Number = float | Term


class Variable(Term):
    __slots__ = ("column",)

    def __init__(self, column: int, cell: Address, value: float) -> None:
        super().__init__((), value, abs(value))
        self.column, self.cell = column, cell


class Sum(Term):
    """`constant + sum(factor * operand)`."""

    __slots__ = ("constant", "factors")
    operands: Sequence[Term]

    def __init__(self, constant: float, factors: Sequence[float], operands: Sequence[Term]) -> None:
        value, size = constant, abs(constant)
        for factor, operand in zip(factors, operands, strict=True):
            value += factor * operand.value
            size += abs(factor) * operand.size
        super().__init__(operands, value, size)
        self.constant, self.factors = constant, factors


class Curve(Term):
    """A smooth nonlinear function: a product, a quotient, a power, or one of the model's own five."""

    __slots__ = ("function",)

    def __init__(self, function: str, operands: Sequence[Number]) -> None:
        try:
            value = _FUNCTIONS[function](*map(value_of, operands))
        except (ArithmeticError, ValueError):
            value = math.nan
        super().__init__(operands, value, max(abs(value), *(each.size for each in operands if isinstance(each, Term))))
        self.function, self.curved = function, True
        exponent = operands[-1]
        whole_power = function == "power" and isinstance(exponent, float) and exponent > 0 and exponent.is_integer()
        self.partial |= not (function in _ALWAYS_DEFINED or whole_power)


class Largest(Term):
    """The largest of its operands. `function` is what the user wrote: MAX, or MIN or ABS with the signs turned."""

    __slots__ = ("function",)

    def __init__(self, function: str, operands: Sequence[Number]) -> None:
        values = [value_of(operand) for operand in operands]
        value = math.nan if any(map(math.isnan, values)) else max(values)
        super().__init__(operands, value, max(each.size for each in operands if isinstance(each, Term)))
        self.function = function


def value_of(number: Number) -> float:
    return number.value if isinstance(number, Term) else number


def weighted(pairs: Iterable[tuple[float, Number]]) -> Number:
    """The sum of each factor times its number."""
    constant, factors, operands = 0.0, [], []
    for factor, number in pairs:
        if not isinstance(number, Term):
            constant += factor * number
        elif factor:
            factors.append(factor)
            operands.append(number)
    if not operands:
        return constant
    return operands[0] if factors == [1.0] and not constant else Sum(constant, factors, operands)


def total(numbers: Iterable[Number]) -> Number:
    return weighted((1.0, number) for number in numbers)


def difference(a: Number, b: Number) -> Number:
    return weighted(((1.0, a), (-1.0, b)))


def product(a: Number, b: Number) -> Number:
    if not isinstance(a, Term):
        return weighted(((a, b),)) if isinstance(b, Term) else a * b
    if not isinstance(b, Term):
        return weighted(((b, a),))
    return power(a, 2.0) if a is b else Curve("product", (a, b))


def quotient(a: Number, b: Number) -> Number:
    if isinstance(b, Term):
        return Curve("quotient", (a, b))
    return product(a, 1 / b) if isinstance(a, Term) else a / b


def power(base: Number, exponent: Number) -> Number:
    if isinstance(exponent, Term):
        return Curve("power", (base, exponent))
    if not isinstance(base, Term):
        if base == 0 and exponent < 0:
            raise ZeroDivisionError
        return math.pow(base, exponent)
    if exponent in (0.0, 1.0):
        return base if exponent else 1.0
    if isinstance(base, Largest) and base.function == "ABS" and exponent % 2 == 0:
        base = base.operands[0]
    return Curve("power", (base, exponent))


def applied(function: str, number: Number) -> Number:
    return Curve(function, (number,)) if isinstance(number, Term) else _FUNCTIONS[function](number)


def largest(function: str, numbers: Sequence[Number]) -> Number:
    constants = [number for number in numbers if not isinstance(number, Term)]
    operands: list[Number] = [*dict.fromkeys(number for number in numbers if isinstance(number, Term))]
    if constants:
        operands.append(max(constants))
    return operands[0] if len(operands) == 1 else Largest(function, operands)


def in_order(roots: Iterable[Term]) -> list[Term]:
    """Every term that these are made of, once, after its operands."""
    order: list[Term] = []
    seen: set[Term] = set()
    stack = [(root, False) for root in roots][::-1]
    while stack:
        term, opened = stack.pop()
        if opened:
            order.append(term)
        elif term not in seen:
            seen.add(term)
            stack.append((term, True))
            stack += [(each, False) for each in reversed(term.operands) if isinstance(each, Term) and each not in seen]
    return order


def placed(term: Term, cell: Address) -> None:
    """Note the cell on the parts of a term that its formula has just made."""
    stack = [term]
    while stack:
        if (each := stack.pop()).cell is None:
            each.cell = cell
            stack += [operand for operand in each.operands if isinstance(operand, Term)]
