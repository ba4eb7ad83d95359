"""Follow the optimum of a subproblem on a linear model while its limits move along a line."""

from typing import Literal

from pydantic import BaseModel, Field

from stemwise.subproblem import Optimise, Subproblem


class Trace(Subproblem):
    """`optimise` is the subproblem at position 0. It needs the efficiency step, which makes its gains unique.

    Choose rates at which the path changes noticeably between positions 0 and 1.
    """

    kind: Literal["trace"] = "trace"
    optimise: Optimise
    row_rates: list[float] = Field(default=[], description="How the limits of each row move with the position.")
    floor_rates: dict[int, float] = Field(default={}, description="The same for floors.")
    length: float | None = Field(default=None, description="The last position. Without it, as far as gains change.")
    scale: list[float] = Field(description="The size of each gain's range, by which tolerances go.")
    most_solves: int

    def at(self, position: float) -> Optimise:
        def moved(limit: float | None, rate: float) -> float | None:
            return None if limit is None else limit + position * rate

        start = self.optimise
        rows = [
            row.model_copy(update={"lower": moved(row.lower, rate), "upper": moved(row.upper, rate)})
            for row, rate in zip(start.rows, self.row_rates or [0.0] * len(start.rows), strict=True)
        ]
        floors = {index: moved(floor, self.floor_rates.get(index, 0.0)) for index, floor in start.floors.items()}
        return start.model_copy(update={"rows": rows, "floors": floors})


class TracedPath(BaseModel):
    """The `data` of the result. Every point is on the path; unless it was `cut`, straight lines join them."""

    positions: list[float]
    gains: list[list[float]]
    settled: bool = Field(description="The gains never change after the last point.")
    cut: Literal["solves", "time", "accuracy"] | None = Field(description="The limit that left corners out.")
    solves: int
