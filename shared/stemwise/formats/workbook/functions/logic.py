"""The functions that choose. A branch that is not taken is not calculated."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from stemwise.formats.workbook.arrays import Array, Range, Ranges, Value, elementwise
from stemwise.formats.workbook.functions.numeric import elements
from stemwise.formats.workbook.functions.registry import function
from stemwise.formats.workbook.operators import compare
from stemwise.formats.workbook.scope import Scope
from stemwise.formats.workbook.syntax import Literal, Name, Node
from stemwise.formats.workbook.terms import Term
from stemwise.formats.workbook.values import Error, Failure, Scalar, Unreadable, choice_on_variables, truth, whole

_FALSE = Literal(False)
_NO_CASE = Literal(Error("#N/A", "none of its cases holds"))


def _choose(scope: Scope, chooser: Scalar | Array, pick: Callable[[Scalar], int], branches: Sequence[Node]) -> Value:
    if not isinstance(chooser, Array):
        value = scope.evaluate(branches[pick(chooser)])
        return 0.0 if value is None else value
    options = [scope.operand(scope.evaluate(branch)) for branch in branches]
    return elementwise(lambda key, *values: values[pick(key)], [chooser, *options], scope.workings.budget)


@function("IF", "nnn", 2)
def _if(scope: Scope, condition: Node, then: Node, otherwise: Node = _FALSE) -> Value:
    test = scope.operand(scope.evaluate(condition))
    return _choose(scope, test, lambda value: not truth(value, "the condition of IF"), (then, otherwise))


@function("IFS", "*n", 2)
def _ifs(scope: Scope, *cases: Node) -> Value:
    for condition, then in zip(cases[::2], cases[1::2], strict=False):
        if isinstance(test := scope.operand(scope.evaluate(condition)), Array):
            raise Unreadable("IFS is not read over a whole range at once; use IF")
        if truth(test, "a condition of IFS"):
            return scope.evaluate(then)
    return _NO_CASE.value


@function("SWITCH", "v*n", 3)
def _switch(scope: Scope, key: Scalar, *cases: Node) -> Value:
    for case, then in zip(cases[::2], cases[1::2], strict=False):
        if isinstance(value := scope.operand(scope.evaluate(case)), Array):
            raise Unreadable("a case of SWITCH is a whole range")
        if compare("=", key, value):
            return scope.evaluate(then)
    return scope.evaluate(cases[-1] if len(cases) % 2 else _NO_CASE)


@function("CHOOSE", "*n", 2)
def _choose_by_number(scope: Scope, index: Node, *branches: Node) -> Value:
    def pick(value: Scalar) -> int:
        if not 0 < (chosen := whole(value, "the choice of CHOOSE")) <= len(branches):
            raise Failure("#VALUE!", f"its CHOOSE has no option {chosen}")
        return chosen - 1

    return _choose(scope, scope.operand(scope.evaluate(index)), pick, branches)


def _is_error(value: Scalar) -> bool:
    if isinstance(value, Term) and value.partial:
        raise choice_on_variables("whether there is an error")
    return isinstance(value, Error)


def _is_missing(value: Scalar) -> bool:
    return isinstance(value, Error) and value.code == "#N/A"


def _unless(fails: Callable[[Scalar], bool], scope: Scope, tried: Node, otherwise: Node) -> Value:
    value = scope.operand(scope.evaluate(tried))
    if not isinstance(value, Array):
        return scope.evaluate(otherwise) if fails(value) else 0.0 if value is None else value
    operands = [value, scope.operand(scope.evaluate(otherwise))]
    return elementwise(lambda own, other: other if fails(own) else own, operands, scope.workings.budget)


function("IFERROR", "nn", 2)(partial(_unless, _is_error))
function("IFNA", "nn", 2)(partial(_unless, _is_missing))

_TESTS: dict[str, Callable[[Scalar], bool]] = {
    "ISBLANK": lambda value: value is None,
    "ISNUMBER": lambda value: not _is_error(value) and isinstance(value, float | Term),
    "ISTEXT": lambda value: isinstance(value, str),
    "ISLOGICAL": lambda value: isinstance(value, bool),
    "ISERROR": _is_error,
    "ISERR": lambda value: _is_error(value) and not _is_missing(value),
    "ISNA": _is_missing,
    "NOT": lambda value: not truth(value, "a condition"),
}
for _name, _test in _TESTS.items():
    function(_name, "v")(lambda scope, value, test=_test: test(value))


def _joined(join: Callable[[list[bool]], bool], scope: Scope, *arguments: Value) -> bool:
    values = [
        each
        for value in arguments
        for each in elements(scope, value)
        if not (isinstance(value, Range | Ranges | Array) and (each is None or isinstance(each, str)))
    ]
    if not values:
        raise Failure("#VALUE!")
    return join([truth(value, "a condition") for value in values])


function("AND", "*x")(partial(_joined, all))
function("OR", "*x")(partial(_joined, any))
function("XOR", "*x")(partial(_joined, lambda values: sum(values) % 2 == 1))
function("TRUE", "", 0)(lambda scope: True)
function("FALSE", "", 0)(lambda scope: False)
function("NA", "", 0)(lambda scope: Error("#N/A"))


@function("LET", "*n", 3)
def _let(scope: Scope, *parts: Node) -> Value:
    inner = replace(scope, local_names=dict(scope.local_names))
    for name, meaning in zip(parts[:-1:2], parts[1::2], strict=False):
        if not isinstance(name, Name):
            raise Unreadable("its LET defines something that is no name")
        inner.local_names[name.name.casefold()] = replace(inner, array=True).evaluate(meaning)
    return inner.evaluate(parts[-1])
