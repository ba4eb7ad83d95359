"""Fronts."""

from stemwise.calls.work import WorkCalls


class FrontCalls(WorkCalls):
    pass
