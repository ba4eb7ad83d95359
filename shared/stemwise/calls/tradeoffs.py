"""Previews, prices and comparisons."""

from stemwise.calls.work import WorkCalls


class TradeoffCalls(WorkCalls):
    pass
