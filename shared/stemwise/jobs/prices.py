"""Re-exports from `stemwise.subproblem.prices`, for programs that import them from here."""

from stemwise.subproblem.prices import ConstraintPrice, Price, Rate

__all__ = ["ConstraintPrice", "Price", "Rate"]
