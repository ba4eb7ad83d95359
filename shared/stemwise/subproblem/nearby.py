"""A solve that is about the surroundings of a known plan."""

from typing import Literal

from stemwise.subproblem import Optimise, Subproblem


class Nearby(Subproblem):
    """On a nonlinear model the search starts from `plan` alone, so that the multipliers are those of that plan."""

    kind: Literal["nearby"] = "nearby"
    plan: str
    optimise: Optimise
