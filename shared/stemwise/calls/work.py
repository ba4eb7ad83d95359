"""Re-exports from `stemwise.client.work`, for programs that import them from here."""

from stemwise.client.work import Wait, WorkFailed

__all__ = ["Wait", "WorkFailed"]
