"""Re-exports from `stemwise.payoff.frame`, for programs that import them from here."""

from stemwise.payoff.frame import Frame, Senses, Values

__all__ = ["Frame", "Senses", "Values"]
