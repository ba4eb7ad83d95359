"""Batches of payoff tables."""

from stemwise.calls.work import WorkCalls


class BatchCalls(WorkCalls):
    pass
