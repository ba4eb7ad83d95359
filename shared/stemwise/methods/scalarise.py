"""Re-exports from `stemwise.subproblem.scalarise`, for programs that import them from here."""

from stemwise.subproblem.scalarise import SMALLEST_DISTANCE, in_order, minimax, projection

__all__ = ["SMALLEST_DISTANCE", "in_order", "minimax", "projection"]
