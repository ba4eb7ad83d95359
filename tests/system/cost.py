"""What work costs each process, for sizing a pool: `python -m tests.system.cost`.

It reads CPU time and memory, not the clock, so a busy machine changes its figures little.
"""

import tempfile
from collections import Counter
from contextlib import contextmanager

from benchmarks.models import SIZES, production_plan
from stemwise.client import Client
from tests.support.models import example
from tests.system.support import Serve, connect, metric

ROLES = {"api": ["api"], "store": ["store"], "pool": ["worker", "pool"], "solver": ["solver"]}


@contextmanager
def measured(service, label, times):
    def reading():
        with connect(service.url) as http:
            now = Counter(jobs=metric(http, "stemwise_jobs_total"))
            now["stored kB"] = metric(http, "stemwise_store_used_bytes") / 1000
        for name, roles in ROLES.items():
            processes = [process for role in roles for process in service.processes(role)]
            now[f"{name} ms"] = 1000 * sum(sum(process.cpu_times()[:2]) for process in processes)
        return now

    before = reading()
    yield
    figures = [f"{name} {(value - before[name]) / times:,.1f}" for name, value in reading().items()]
    print(f"  {label}: {', '.join(figures)}", flush=True)


def measure(name, document, times):
    print(name)
    with tempfile.TemporaryDirectory() as folder, Serve(folder, workers=1) as service, Client(service.url) as client:
        problem = client.upload(document)
        client.start(problem.id, "stem")
        with measured(service, "starting a session", times):
            sessions = [client.start(problem.id, "stem") for _ in range(times)]
        with measured(service, "a decision", times):
            for number, session in enumerate(sessions):
                client.relax(session, {problem.names[number % len(problem.names)]: "5%"})
        resident = {role: service.processes(role)[0].memory_info().rss / 2**20 for role in ("api", "pool", "solver")}
        print("  resident MB:", ", ".join(f"{role} {megabytes:.0f}" for role, megabytes in resident.items()))


if __name__ == "__main__":
    measure("2 variables", example("two-products"), 200)
    measure("11,000 variables", production_plan(*SIZES["11,000"]), 5)
