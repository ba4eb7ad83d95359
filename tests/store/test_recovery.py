"""Retries, outages and records from a newer release, with the test in the worker's place."""

import json

import pytest

from stemwise.errors import StemwiseError
from stemwise.problem.cache import ModelCache
from stemwise.runs import batch, session
from stemwise.scenarios.chunks import cut
from stemwise.scenarios.patch import Chunk, Patch
from stemwise.store.jobs import Delivery
from stemwise.store.runs import InitialData
from stemwise.subproblem import Effort, Result
from stemwise.subproblem.archive import KnownPlan, SearchState
from stemwise.subproblem.optimise import Optimise
from stemwise.subproblem.scalarise import in_order
from stemwise_worker.clock import Clock
from stemwise_worker.handlers.dispatch import dispatch
from stemwise_worker.pool.failures import crashed, failed_delivery, over_memory
from stemwise_worker.solving import _StoreSource
from stemwise_worker.workspace import Loaded, Workspace
from tests.store.support import MODEL, PROBLEM, delivery
from tests.system.support import store_at


def finish(desk, job, given):
    if desk.jobs.finish(job, given):
        desk.orchestrator.advance(job.run, job.revision)


def solved(desk, job, source=None):
    source = source or _StoreSource(desk.store, ModelCache(desk.store.problems.model, Loaded, 0), job, "acme", True)
    workspace = Workspace(source, PROBLEM.id, job.id, Clock(60))
    result = dispatch(job.spec.subproblem, workspace)
    return Delivery(result, workspace.blobs, workspace.items, workspace.rest and workspace.rest.model_dump(mode="json"))


def start_batch(desk, patches):
    desk.store.problems.put("acme", PROBLEM, MODEL)
    chunks = cut((f"case {at}", patch) for at, patch in enumerate(patches))
    state = batch.BatchState(total=chunks.total, starts=chunks.starts)
    return desk.orchestrator.start("acme", "batch", PROBLEM, state, Effort(), InitialData(blobs=chunks.blobs))


def codes(desk, run):
    return [item.error and item.error.code for item in desk.store.batches.items(desk.read(run))]


def test_a_finished_batch_solves_again_only_what_was_unlucky(desk):
    run = start_batch(desk, [Patch(), Patch(lower=[(0, 99.0)], upper=[(0, None)]), Patch(), Patch()])
    while job := desk.claim():
        error = {0: crashed(), 3: over_memory(5)}.get(job.spec.subproblem["start"])
        finish(desk, job, failed_delivery(job, error) if error else solved(desk, job))
    assert codes(desk, run) == ["worker_lost", "infeasible", None, "memory_limit"]

    desk.orchestrator.retry(desk.read(run), Effort())
    again = []
    while job := desk.claim():
        again.append(job.spec.subproblem["start"])
        finish(desk, job, solved(desk, job))
    view = batch.KIND.view(*desk.runs.get("acme", "batch", run.id))
    assert (set(again), codes(desk, run)) == ({0, 3}, [None, "infeasible", None, None])
    assert (view.status, view.done, view.failed) == ("done", 3, 1)
    with pytest.raises(StemwiseError, match="failed for time, memory or a lost worker"):
        desk.orchestrator.retry(desk.read(run), Effort())


def test_an_outage_is_never_a_scenarios_result(desk):
    start_batch(desk, [Patch()])
    job, models = desk.claim(), ModelCache(desk.store.problems.model, Loaded, 0)
    away = _StoreSource(store_at("unix:///nowhere"), models, job, "acme", True)
    assert away.should_yield() is False

    class Asking(_StoreSource):
        def should_yield(self):
            return away.store.jobs.any_waiting("interactive")

    with pytest.raises(StemwiseError) as outage:
        solved(desk, job, Asking(desk.store, models, job, "acme", True))
    assert outage.value.code == "unavailable"


@pytest.mark.parametrize("stored_with_its_round", [True, False])
def test_a_retry_of_infeasible_work_solves_the_model_again_and_explains_once(desk, stored_with_its_round):
    run, kinds = desk.start(), []
    for _ in range(3):
        while job := desk.claim():
            kinds.append(job.spec.subproblem["kind"])
            plain = job.spec.subproblem.get("error", {}).get("detail")
            finish(desk, job, Delivery(Result.failure(StemwiseError("infeasible", f"{plain}. why" if plain else "no"))))
        assert desk.read(run).error.detail == "no. why"
        if not stored_with_its_round:
            spec = json.loads(desk.redis.hget(key := f"stemwise:run:{run.id}:orders", "0"))
            del spec["subproblem"]["failed"]
            desk.redis.hset(key, "0", json.dumps(spec))
        desk.orchestrator.retry(desk.read(run), Effort())
    assert kinds == ["optimise", "optimise", "diagnosis"] * 3


def from_the_future(desk, key, field):
    desk.redis.hset(key, field, json.dumps(json.loads(desk.redis.hget(key, field)) | {"format_version": 99}))


def test_a_newer_order_is_refused_by_name(desk):
    from_the_future(desk, f"stemwise:run:{desk.start().id}:orders", "0")
    assert "format version 99" in desk.claim().refusal.detail


def test_a_newer_result_fails_its_work_by_name(desk):
    run = desk.start()
    desk.jobs.finish(desk.claim(), delivery())
    from_the_future(desk, f"stemwise:run:{run.id}:results", "0")
    finish(desk, desk.claim(), delivery())
    assert (desk.read(run).status, desk.read(run).error.code) == ("failed", "unsupported")


@pytest.mark.parametrize(
    "record",
    [
        Chunk,
        batch.ScenarioOutcome,
        session.SessionState,
        KnownPlan,
        *dict.fromkeys(each.state_type for each in session.METHODS.values()),
    ],
    ids=lambda record: record.__name__,
)
def test_every_kind_of_record_checks_its_version(record):
    with pytest.raises(StemwiseError, match="format version 2"):
        record.model_validate({"format_version": 2})


def test_the_archive_is_shared_and_goes_with_its_work(desk):
    run = desk.start()
    one, other = desk.claim(), desk.claim()
    plan = KnownPlan(plan="found:a", gains=[1, 2])
    search = SearchState(subproblem=Optimise(stages=in_order(2)), bound=7, wants_help=True)
    desk.store.archives.exchange(one, [plan], {plan.plan: b"x"}, search=search)
    assert desk.store.archives.exchange(other).known == [plan]
    helper = desk.jobs.assist(["interactive"])
    assert (helper.id, desk.store.archives.exchange(helper).search) == (one.id, search)
    assert desk.jobs.assist(["batch"]) is None
    desk.jobs.finish(one, delivery())
    assert (desk.jobs.assist(["interactive"]), desk.store.archives.exchange(helper)) == (None, None)
    desk.runs.delete(run)
    desk.store.problems.delete("acme", PROBLEM.id)
    assert desk.stored() == []
