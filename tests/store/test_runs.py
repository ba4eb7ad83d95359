"""Revisions, receipts, quotas, deleting and retention."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from stemwise.errors import StemwiseError
from stemwise.orchestrator import Orchestrator
from stemwise.store.receipts import IdempotencyKey, presenting
from stemwise.store.runs import InitialData, Transition
from tests.store.support import MODEL, PROBLEM, delivery


def refused(call, *arguments):
    with pytest.raises(StemwiseError) as caught:
        call(*arguments)
    return caught.value.code


def test_of_many_transitions_from_one_revision_one_wins(desk):
    run = desk.start()

    def commit(number):
        after = run.model_copy(update={"revision": 2, "status": "waiting", "state": {"by": number}})
        return desk.runs.commit(Transition(after), "interactive", remember=True)

    with ThreadPoolExecutor(8) as pool:
        won = list(pool.map(commit, range(8)))
    assert sum(won) == 1
    assert [step.state for step in desk.runs.history(run)] == [{"by": won.index(True)}] == [desk.read(run).state]


def test_cancel_ends_the_round_and_retry_starts_it_again(desk):
    run = desk.start()
    job = desk.claim()
    cancelled = desk.orchestrator.cancel(run)
    assert (desk.jobs.renew(job), desk.claim(), desk.lose_workers()) == (None, None, 0)
    desk.orchestrator.retry(cancelled, run.effort)
    assert refused(desk.orchestrator.retry, cancelled, run.effort) == "stale_revision"
    desk.claim()
    desk.jobs.finish(job, delivery())
    assert desk.runs.find(run.id)[1].progress.done == 0


def test_a_receipt_is_written_with_its_transition_or_not_at_all(desk):
    desk.store.problems.put("acme", PROBLEM, MODEL)
    desk.redis.config_set("maxmemory", 1)
    with presenting(IdempotencyKey("acme", "key", 60)):
        assert refused(desk.start) == "storage_full"
        assert desk.store.receipts.earlier() is None
        desk.redis.config_set("maxmemory", 0)
        run = desk.start()
    with presenting(IdempotencyKey("acme", "key", 60)):
        assert refused(desk.start) == "conflict"
        assert desk.store.receipts.earlier() == run.id
    assert desk.runs.page("acme", "payoff", 0, 10)[1] == 1
    assert [0 < desk.redis.ttl(key) <= 60 for key in desk.stored() if "receipt" in key] == [True]


@pytest.mark.parametrize("ending", ["done", "cancelled", "deleted"])
def test_the_quota_counts_a_tenants_computing_work(desk, ending):
    limited = Orchestrator(desk.store, desk.wakeups, quota=1)
    run = desk.start("acme", limited)
    assert refused(desk.start, "acme", limited) == "rate_limited"
    desk.start("zenith", limited)
    {"done": lambda _: desk.work(), "cancelled": limited.cancel, "deleted": desk.runs.delete}[ending](run)
    assert desk.start("acme", limited).status == "computing"


def test_a_problem_is_freed_with_the_last_that_holds_it(desk):
    first, second = desk.start(), desk.start()
    desk.jobs.finish(desk.claim(), delivery(blobs={"plan": b"x"}, items={0: (False, "{}")}))
    job = desk.claim()
    desk.store.problems.delete("acme", PROBLEM.id)
    assert refused(desk.store.problems.get, "acme", PROBLEM.id) == "not_found"
    desk.runs.delete(first)
    assert desk.store.problems.model("acme", PROBLEM.id).name == PROBLEM.name
    desk.runs.delete(second)
    desk.jobs.finish(job, delivery(blobs={"plan": b"late"}))
    assert desk.stored() == []


def test_new_work_cannot_inherit_from_another_tenant(desk):
    theirs, ours = desk.start("zenith"), desk.start("acme")
    thief = ours.model_copy(update={"id": "0" * 32})

    def commit():
        desk.runs.commit(Transition(thief, initial=InitialData(parent=theirs.id)), "interactive", remember=False)

    assert refused(commit) == "not_found"


def test_retention_deletes_idle_work_and_then_its_problem_but_nothing_that_computes(desk):
    def pass_an_hour():
        for item in desk.redis.zrange("stemwise:idle", 0, -1):
            desk.redis.zincrby("stemwise:idle", -3_600_000, item)
        desk.runs.expire(5000)

    old = desk.start()
    desk.work()
    busy = desk.start()
    pass_an_hour()
    assert desk.read(old).status == "done"
    pass_an_hour()
    assert desk.runs.find(old.id) is None
    assert (desk.read(busy).status, desk.store.problems.get("acme", PROBLEM.id)) == ("computing", PROBLEM)
    desk.work()
    for _ in range(3):
        pass_an_hour()
    assert desk.stored() == []


def test_a_record_from_a_newer_version_is_refused_and_not_misread(desk):
    run = desk.start()
    desk.redis.hset(f"stemwise:run:{run.id}", "record", run.model_copy(update={"format_version": 2}).model_dump_json())
    assert refused(desk.read, run) == "unsupported"
