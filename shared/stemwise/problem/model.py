"""A model as sparse arrays, in the user's own senses and units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:  # The client imports this module, and loads no SciPy.
    from scipy.sparse import csr_array

Vector = NDArray[np.float64]
Mask = NDArray[np.bool_]
Sense = Literal["min", "max"]
ModelKind = Literal["linear", "integer", "nonlinear"]

INFINITE = 1e20
"""A bound this large means no bound, as in most solvers' files."""


@dataclass(frozen=True)
class Objective:
    """An objective without its coefficients. The last four fields serve the `lexicographic` method."""

    name: str
    sense: Sense
    constant: float = 0.0
    unit: str | None = None
    priority: float | None = None
    weight: float | None = None
    absolute_tolerance: float | None = None
    relative_tolerance: float | None = None

    @property
    def sign(self) -> float:
        return 1.0 if self.sense == "max" else -1.0


@dataclass(frozen=True)
class Formulas:
    """The nonlinear objectives and constraints as the user wrote them, by position. Their matrix rows are empty.

    A constraint's text may hold its relation: `formula.parse_row(text).body` is what the model's row bounds limit.
    """

    definitions: Mapping[str, str] = field(default_factory=dict)
    objectives: Mapping[int, str] = field(default_factory=dict)
    constraints: Mapping[int, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Model:
    """Optimise `costs @ x + constants` with `row_lower <= matrix @ x <= row_upper` and `lower <= x <= upper`."""

    name: str
    variables: Sequence[str]
    lower: Vector
    upper: Vector
    integer: Mask
    constraints: Sequence[str]
    matrix: "csr_array"
    row_lower: Vector
    row_upper: Vector
    objectives: Sequence[Objective]
    costs: "csr_array"
    formulas: Formulas = field(default_factory=Formulas)
    warnings: Sequence[str] = ()
    cells: Mapping[str, str] = field(default_factory=dict)
    """For a model that was compiled from a workbook: the cell, as in `Plan!E9`, that each name stands for."""

    @property
    def kind(self) -> ModelKind:
        if self.formulas.objectives or self.formulas.constraints:
            return "nonlinear"
        return "integer" if self.integer.any() else "linear"

    @cached_property
    def signs(self) -> Vector:
        return np.array([objective.sign for objective in self.objectives])

    @cached_property
    def constants(self) -> Vector:
        return np.array([objective.constant for objective in self.objectives], dtype=float)

    @cached_property
    def variable_index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.variables)}

    @cached_property
    def constraint_index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.constraints)}
