"""Weighted STEM (Izadikhah and Alikhani 2012): STEM with the planner's own weights on the distance to the ideal."""

from pydantic import Field

from stemwise.errors import StemwiseError
from stemwise.methods.fields import AllObjectives, NonNegative
from stemwise.methods.stem import Stem, StemFamily, StemOptions, StemState
from stemwise.problem.model import Vector
from stemwise.problem.summary import Problem


class WeightedStemOptions(StemOptions):
    weights: AllObjectives[NonNegative] | None = Field(
        default=None, description="How much each objective matters, in any scale. Equal without it."
    )


class WeightedStem(StemFamily[WeightedStemOptions, StemState]):
    name = "weighted-stem"
    summary = "STEM with your own weights, for when some objectives matter more than others."
    serves = Stem.serves
    options_type = WeightedStemOptions
    state_type = StemState

    @classmethod
    def check(cls, problem: Problem, options: WeightedStemOptions) -> None:
        if options.weights is not None and not any(options.weights.values()):
            raise StemwiseError("invalid_options", "options.weights: at least one weight must be above 0")

    def distance_weights(self, state: StemState) -> Vector:
        weights = self._importance() * self.weights(state)  # W_i lambda_i
        return weights if weights.any() else self.weights(state)

    def _importance(self) -> Vector:
        given = self.frame.vector(self.options.weights or dict.fromkeys(self.frame.names, 1.0))
        return given / given.sum()
