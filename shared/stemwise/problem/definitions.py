"""Named formulas that other formulas use."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

from stemwise.errors import invalid_problem, quote
from stemwise.problem.formula import FormulaError, Node, names, parse


def parse_definitions(definitions: Mapping[str, str]) -> dict[str, Node]:
    """The definitions as trees, each after those that it uses."""
    trees = {}
    for name, text in definitions.items():
        try:
            trees[name] = parse(text)
        except FormulaError as error:
            raise invalid_problem(f"definition {quote(name)}: {error}") from None
    uses = {name: [node.text for node in names(tree) if node.text in trees] for name, tree in trees.items()}
    try:
        return {name: trees[name] for name in TopologicalSorter(uses).static_order()}
    except CycleError as error:
        circle = " uses ".join(map(quote, error.args[1][::-1][:10]))
        raise invalid_problem(f"definitions: they go round in a circle: {circle}") from None
