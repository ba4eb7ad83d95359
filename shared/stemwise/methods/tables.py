"""Re-exports from `stemwise.payoff.tables`, for programs that import them from here."""

from stemwise.payoff.tables import PayoffTable

__all__ = ["PayoffTable"]
