"""A model's formulas as trees: compute them in any arithmetic, and find where they leave their domains."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from stemwise.errors import StemwiseError, quote
from stemwise.problem.definitions import parse_definitions
from stemwise.problem.evaluation import Watch, domain_fault, evaluate, undefined
from stemwise.problem.formula import Node, names, parse, parse_row, walk
from stemwise.problem.model import Mask, Model, Vector


@dataclass(frozen=True)
class Survey:
    """Which points are `inside` every domain, and at how many each node was the one to leave its own."""

    inside: Mask
    faults: dict[Node, int]


class Trees:
    """Only the definitions that an objective or a constraint uses are kept."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.objectives = {index: parse(text) for index, text in model.formulas.objectives.items()}
        self.constraints = {index: parse_row(text).body for index, text in model.formulas.constraints.items()}
        definitions = parse_definitions(model.formulas.definitions)
        used = {node.text for tree in (*self.objectives.values(), *self.constraints.values()) for node in names(tree)}
        for name in reversed(definitions):
            if name in used:
                used.update(node.text for node in names(definitions[name]))
        self._definitions = {name: tree for name, tree in definitions.items() if name in used}
        self._columns = {name: index for index, name in enumerate(model.variables) if name in used}

    def compute(
        self, column: Callable[[int], Any], library: Any, number: Callable[[float], Any], watch: Watch
    ) -> tuple[dict[int, Any], dict[int, Any]]:
        """The nonlinear objectives and constraints by position. `column` gives a variable's value."""
        values = {name: column(index) for name, index in self._columns.items()}
        for name, tree in self._definitions.items():
            values[name] = evaluate(tree, values, library, number, watch)
        objectives, constraints = (
            {index: evaluate(tree, values, library, number, watch) for index, tree in trees.items()}
            for trees in (self.objectives, self.constraints)
        )
        return objectives, constraints

    def survey(self, points: Vector) -> Survey:
        """`points` has a column for each point."""
        inside, faults = np.ones(points.shape[1], bool), {}

        def watch(node: Node, operands: Any, value: Any) -> None:
            if not np.isfinite(value).all() and (count := np.count_nonzero(undefined(node, operands, value))):
                faults[node] = int(count)

        for values in self.compute(points.__getitem__, np, np.float64, watch):
            for value in values.values():
                inside &= np.isfinite(value)
        return Survey(inside, faults)

    def outside(self, survey: Survey) -> StemwiseError:
        """The error for a survey with no point inside. It names the node that failed most often."""
        node, model = max(survey.faults, key=survey.faults.__getitem__), self._model
        places = [
            *(("definition", name, tree) for name, tree in self._definitions.items()),
            *(("objective", model.objectives[index].name, tree) for index, tree in self.objectives.items()),
            *(("constraint", model.constraints[index], tree) for index, tree in self.constraints.items()),
        ]
        what, name, _ = next(place for place in places if node in walk(place[2]))
        return StemwiseError(
            "invalid_problem",
            f"{what} {quote(name)}: {domain_fault(node)}, and no start was found inside the domains of all formulas; "
            "give the variables bounds within which it has a value",
            {what: name, "position": node.position + 1},
        )
