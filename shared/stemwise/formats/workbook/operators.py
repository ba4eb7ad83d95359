"""Excel's operators on single values."""

import operator
from collections.abc import Callable, Sequence

from stemwise.formats.workbook import terms
from stemwise.formats.workbook.values import LONGEST_TEXT, Failure, Scalar, fixed, number, rank, text

COMPARISONS: dict[str, Callable[[object, object], bool]] = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,  # type: ignore[dict-item]
    ">": operator.gt,  # type: ignore[dict-item]
    "<=": operator.le,  # type: ignore[dict-item]
    ">=": operator.ge,  # type: ignore[dict-item]
}
_ARITHMETIC = {"*": terms.product, "/": terms.quotient, "^": terms.power}


def operate(operators: Sequence[str], *operands: Scalar) -> Scalar:
    """Operators of one precedence, from left to right."""
    result = operands[0]
    if operators[0] in ("+", "-"):
        signs = [1.0, *(1.0 if sign == "+" else -1.0 for sign in operators)]
        return terms.weighted(zip(signs, map(number, operands), strict=True))
    if operators[0] == "&":
        return joined([text(operand) for operand in operands])
    for symbol, operand in zip(operators, operands[1:], strict=True):
        if symbol in _ARITHMETIC:
            result = _ARITHMETIC[symbol](number(result), number(operand))
        else:
            result = compare(symbol, result, operand)
    return result


def compare(symbol: str, left: Scalar, right: Scalar) -> bool:
    """A blank counts as the other side's kind of nothing."""
    a, b = fixed(left, "a comparison"), fixed(right, "a comparison")
    a = type(0.0 if b is None else b)() if a is None else a
    return COMPARISONS[symbol](rank(a), rank(type(a)() if b is None else b))


def joined(texts: Sequence[str]) -> str:
    if sum(map(len, texts)) > LONGEST_TEXT // 2:
        raise Failure("#VALUE!", "the text is longer than Excel allows")
    return "".join(texts)
