"""The values of a model's formulas at a plan."""

import operator
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np

from stemwise.problem.definitions import parse_definitions
from stemwise.problem.formula import Node, fold, parse, parse_row
from stemwise.problem.model import Model, Vector


def evaluate(
    tree: Node, values: Mapping[str, Any], library: Any = np, number: Callable[[float], Any] = np.float64
) -> Any:
    """Compute a tree in any arithmetic: `library` has the five functions, and `number` makes its constants."""

    def visit(node: Node, operands: Sequence[Any]) -> Any:
        match node.operator:
            case "number":
                return number(node.value)
            case "name":
                return values[node.text]
            case "sum":
                return reduce(operator.add, operands)
            case "product":
                return reduce(operator.mul, operands)
            case "negate":
                return -operands[0]
            case "invert":
                return 1 / operands[0]
            case "power":
                return operands[0] ** operands[1]
            case "call":
                return getattr(library, node.text)(operands[0])

    return fold(tree, visit)


def values_at(model: Model, x: Vector) -> tuple[Vector, Vector]:
    """The objectives, in the user's senses, and the constraints' left-hand sides. NaN is outside a domain."""
    objectives, rows = model.costs @ x + model.constants, model.matrix @ x
    if model.kind == "nonlinear":
        values = dict(zip(model.variables, x, strict=True))
        with np.errstate(all="ignore"):
            for name, tree in parse_definitions(model.formulas.definitions).items():
                values[name] = evaluate(tree, values)
            for index, text in model.formulas.objectives.items():
                objectives[index] += evaluate(parse(text), values)
            for index, text in model.formulas.constraints.items():
                rows[index] += evaluate(parse_row(text).body, values)
    return objectives, rows
