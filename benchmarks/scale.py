"""How time and memory grow: sessions up to 400,000 variables, and batches up to 10,000 small scenarios."""

import sys
from functools import partial
from pathlib import Path

import psutil
import redis

from benchmarks.harness import service, timed
from benchmarks.models import SIZES, demand_scenarios, production_plan
from stemwise_cli.supervisor.stack import Stack

DECISIONS = [{"cost": "1%"}, {"emissions": "2%"}, {"capital": "10%"}]


def peaks(stack: Stack) -> str:
    """The largest resident size that any process of each role has had. Linux only."""
    sizes = {}
    for role, child in stack.children.items():
        root = psutil.Process(child.process.pid)
        lines = [Path(f"/proc/{each.pid}/status").read_text() for each in (root, *root.children(recursive=True))]
        sizes[role] = max(int(text.split("VmHWM:")[1].split()[0]) for text in lines if "VmHWM:" in text) // 1024
    return ", ".join(f"{role} {size:,} MB" for role, size in sizes.items())


def session(size: str, method: str) -> None:
    document = production_plan(*SIZES[size])
    with service() as (stack, client):
        upload, problem = timed(lambda: client.upload(document))
        first, state = timed(lambda: client.start(problem.id, method, {"time_limit": 3600}))
        rounds = []
        for relax in DECISIONS:
            seconds, state = timed(partial(client.relax, state, relax))
            assert state.current.efficient
            rounds.append(f"{seconds:.2f}")
        client.solution(state.id)
        times = f"upload {upload:.1f} s, tables and first plan {first:.1f} s, decisions {', '.join(rounds)} s"
        print(f"{problem.variables:,} variables, {method}: {times}; {peaks(stack)}", flush=True)


def batch(count: int) -> None:
    document = production_plan(2, 2, 3)
    scenarios = demand_scenarios(document, count)
    with service() as (stack, client):
        server = redis.Redis.from_url(stack.environment["STEMWISE_REDIS_URL"])
        problem, before = client.upload(document), server.info("memory")["used_memory"]
        seconds, work = timed(lambda: client.batch(problem.id, scenarios))
        assert work.done == count
        stored = (server.info("memory")["used_memory"] - before) / count
        client.export_batch(work.id, "jsonl")
        figures = f"{seconds:.1f} s, {stored / 1000:.1f} kB stored for each"
        print(f"{count:,} scenarios of {problem.variables} variables: {figures}; {peaks(stack)}", flush=True)


if __name__ == "__main__":
    wanted = sys.argv[1:] or ["sessions", "batches", "largest"]
    if "sessions" in wanted:
        session("11,000", "stem")
        for name in ("stem", "weighted-stem", "improved-stem"):
            session("39,000", name)
    if "batches" in wanted:
        batch(1000)
        batch(10_000)
    if "largest" in wanted:
        session("400,000", "stem")
