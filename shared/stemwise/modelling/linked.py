"""A model that was read from a library, and the way back for its plans."""

from collections.abc import Callable
from typing import Any

import numpy as np

from stemwise.display import text
from stemwise.errors import StemwiseError, quote
from stemwise.formats.document_file import document_of
from stemwise.formats.reading import without_collection
from stemwise.problem.model import Model, Vector
from stemwise.problem.solution import Solution


class Linked:
    """What `link` gives. It is a copy: after a change to the library's model, link that again."""

    def __init__(self, model: Model, put: Callable[[Vector], Any]) -> None:
        self.model = model
        self._put = put

    def __repr__(self) -> str:
        model = self.model
        sizes = {"objective": model.objectives, "variable": model.variables, "constraint": model.constraints}
        return text.line("Linked", [", ".join([model.kind, *(text.count(len(v), noun) for noun, v in sizes.items())])])

    @without_collection()
    def to_document(self) -> dict[str, Any]:
        """The model in the problem format, which is what `Client.upload` sends."""
        return document_of(self.model, [])

    def load(self, solution: Solution) -> Any:
        """Put a plan into a model of Pyomo, PuLP or linopy.

        MathOpt and gurobipy have no place for one, so for them this gives a map from variable to value, and for
        `Arrays` a vector.
        """
        if not isinstance(solution, Solution):
            detail = f"load takes a Solution, as from `client.solution(session)`, not a {type(solution).__name__}"
            raise StemwiseError("invalid_request", detail)
        values, known = solution.variables, self.model.variable_index
        strange = next((name for name in values if name not in known), None)
        if strange is None and not all(values.values()):  # Only a plan without its zeros may lack a variable.
            strange = next((name for name in known if name not in values), None)
        if strange is not None:
            detail = f"the plan is of another model: only one of the two has the variable {quote(strange)}"
            raise StemwiseError("invalid_request", detail)
        return self._put(np.array([values.get(name, 0.0) for name in self.model.variables]))
