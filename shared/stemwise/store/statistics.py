"""The totals that the scripts keep as they go, for the metrics."""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass

from stemwise.store.connection import PREFIX, Connection
from stemwise.subproblem import Result

BUCKETS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 900, float("inf"))
Totals = dict[str, dict[tuple[str, ...], float]]
"""By name, then by labels."""


def job_tally(kind: str, result: Result, seconds: float) -> dict[str, float]:
    """What one finished job adds to the totals."""
    bucket = BUCKETS[bisect_left(BUCKETS, seconds)]
    tally = {f"jobs {kind} {result.status}": 1, f"seconds {kind}": round(seconds, 6), f"bucket {kind} {bucket}": 1}
    return tally | ({f"warm {kind}": 1} if result.warm else {})


@dataclass(frozen=True)
class Server:
    """`durable` is whether it logs every write, and never evicts."""

    used_bytes: int
    most_bytes: int
    durable: bool


class Statistics:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def totals(self) -> Totals:
        with self._connection.redis() as redis:
            fields = redis.hgetall(f"{PREFIX}totals")
        totals: Totals = defaultdict(dict)
        for field, value in sorted(fields.items()):
            name, *labels = field.decode().split(" ")
            totals[name][tuple(labels)] = float(value)
        return totals

    def server(self) -> Server:
        with self._connection.redis() as redis:
            info = redis.info()
        durable = bool(info.get("aof_enabled")) and info.get("maxmemory_policy") == "noeviction"
        return Server(info.get("used_memory", 0), info.get("maxmemory", 0), durable)
