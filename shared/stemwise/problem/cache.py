"""Keep the models in use, within a budget."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Generic, TypeVar

from stemwise.problem.model import Model

T = TypeVar("T")

_OVERHEAD = 2000
"""What any model costs, in coefficients."""


class ModelCache(Generic[T]):
    """Holds `prepare(model)` for the newest model, and for older ones while their coefficients fit the budget."""

    def __init__(self, load: Callable[[str, str], Model], prepare: Callable[[Model], T], budget: int) -> None:
        self._load, self._prepare, self._budget = load, prepare, budget
        self._entries: OrderedDict[tuple[str, str], tuple[T, int]] = OrderedDict()
        self._size = 0
        self._lock = threading.Lock()

    def get(self, tenant: str, problem_id: str) -> T:
        key = (tenant, problem_id)
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key][0]
        model = self._load(tenant, problem_id)
        value, size = self._prepare(model), model.matrix.nnz + model.costs.nnz + len(model.variables) + _OVERHEAD
        with self._lock:
            while self._entries and self._size > self._budget:
                self._size -= self._entries.popitem(last=False)[1][1]
            if key not in self._entries:
                self._entries[key] = (value, size)
                self._size += size
        return value
