"""A two-variable decision, while hard sessions and a batch fill every worker."""

import time
from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.harness import Check, service, timed
from benchmarks.integer_models import orders, power
from stemwise.client import Client
from tests.support.models import example
from tests.system.support import KEYS, WITH_KEYS

_DECISIONS = 40


def run() -> Iterator[Check]:
    with (
        service(environment=WITH_KEYS) as (stack, _),
        Client(stack.url, KEYS["acme"]) as busy,
        Client(stack.url, KEYS["zenith"]) as other,
    ):
        small = {client: client.start(client.upload(example("two-products")).id) for client in (busy, other)}
        hard = [busy.upload(document).id for document in (orders(12, 150), power(30, 24))]
        work = [busy.batch(hard[0], [{"name": f"case {number}"} for number in range(4)], wait=False)]
        work += [busy.start(hard[number % 2], wait=False) for number in range(6)]
        seconds, rng = [], np.random.default_rng(0)
        for number in range(_DECISIONS):
            time.sleep(rng.uniform(0, 0.6))
            client = (busy, other)[number % 2]
            taken, small[client] = timed(partial(client.relax, small[client], {f"f{1 + number // 2 % 2}": 0.5}))
            seconds.append(taken)
        assert {busy.get(type(each), each.id).status for each in work} == {"computing"}
        for each in work:
            busy.delete(each)
    work_name = f"The slowest of {_DECISIONS} two-variable decisions beside six hard sessions and a batch"
    yield Check(work_name, f"{max(seconds):.2f} s", "1 s", max(seconds) < 1, f"median {np.median(seconds):.2f} s")
