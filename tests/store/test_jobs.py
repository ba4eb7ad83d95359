"""Leases, attempts and the sweeper: a job is never lost, and its result counts once."""

import random

import pytest

from stemwise.errors import StemwiseError
from stemwise.settings import Settings
from stemwise.store.jobs import wakeup_queue
from stemwise_worker.pool.sweeper import sweep
from tests.store.support import delivery


def test_each_job_is_claimed_once_and_the_last_result_earns_the_advance(desk):
    run = desk.start()
    first, second = desk.claim(), desk.claim()
    assert (first.index, second.index, desk.claim()) == ("0", "1", None)
    assert desk.jobs.finish(second, delivery(0, 5)) is None
    desk.orchestrator.advance(run.id, run.revision)
    assert desk.read(run) == run
    assert desk.jobs.finish(first, delivery(7, 0)).spec is None
    assert {at: each.gains for at, each in desk.runs.complete_round(run.id, run.revision)[1].results.items()} == {
        0: [7, 0],
        1: [0, 5],
    }
    for _ in range(2):
        desk.orchestrator.advance(run.id, run.revision)
    assert (desk.read(run).status, desk.read(run).revision, desk.jobs.census().running) == ("done", 2, 0)


def test_runs_take_turns(desk):
    runs = [desk.start().id for _ in range(2)]
    assert [desk.claim().run for _ in range(4)] == runs * 2


def test_a_job_that_keeps_its_lease_is_not_given_to_another(desk):
    desk.start()
    jobs = [desk.claim(), desk.claim()]
    desk.let_leases_lapse()
    assert all(map(desk.jobs.renew, jobs))
    assert (desk.jobs.sweep("a worker"), desk.claim()) == (0, None)


def test_only_the_newest_attempt_may_commit(desk):
    run = desk.start()
    slow = desk.claim()
    assert desk.lose_workers() == 1
    again = desk.claim()
    assert (again.index, again.attempt, again.deaths) == (slow.index, 2, 1)
    assert not desk.jobs.renew(slow)
    desk.jobs.finish(slow, delivery(-1, -1, blobs={"plan": b"stale"}))
    desk.jobs.hand_back(slow, died=True)
    desk.jobs.finish(again, delivery(3, 4))
    desk.jobs.finish(desk.claim(), delivery())
    assert desk.runs.complete_round(run.id, 1)[1].results[0].gains == [3, 4]
    assert (desk.runs.blob(run.id, "plan"), desk.claim()) == (None, None)


@pytest.mark.parametrize("sign_of_life", ["renew", "finish"])
def test_a_worker_that_was_only_slow_takes_its_job_back(desk, sign_of_life):
    desk.start()
    slow = desk.claim()
    desk.lose_workers()
    desk.jobs.renew(slow) if sign_of_life == "renew" else desk.jobs.finish(slow, delivery())
    assert (desk.claim().index, desk.claim()) == ("1", None)


def test_a_finish_whose_answer_was_lost_can_be_sent_again(desk):
    run = desk.start()
    desk.jobs.finish(desk.claim(), delivery())
    last = desk.claim()
    assert desk.jobs.finish(last, delivery(items={0: (True, "{}")}))
    assert not desk.jobs.renew(last)
    assert desk.jobs.finish(last, delivery(items={0: (True, "{}")}))
    assert desk.runs.find(run.id)[1].failed_items == 1
    assert desk.store.statistics.totals()["jobs"] == {("optimise", "optimal"): 2}


def test_a_round_whose_last_worker_dies_before_advancing_is_advanced_by_another(desk):
    run = desk.start()
    for _ in range(2):
        desk.jobs.finish(desk.claim(), delivery())
    assert (desk.claim(), desk.lose_workers()) == (None, 1)
    desk.work()
    assert desk.read(run).status == "done"


def test_handing_back_counts_a_death_only_if_the_solver_died(desk):
    desk.start()
    desk.jobs.hand_back(desk.claim(), died=False)
    job = desk.claim()
    assert job.deaths == 0
    desk.jobs.hand_back(job, died=True)
    assert desk.claim().deaths == 1


def test_the_rest_of_a_job_goes_back_in_line_with_a_clean_slate(desk):
    run = desk.start()
    desk.jobs.hand_back(desk.claim(), died=True)
    part = desk.claim()
    for _ in range(2):
        assert not desk.jobs.finish(part, delivery(items={0: (False, "{}")}, rest={"kind": "the rest"}))
    rest = desk.claim()
    assert (rest.index, rest.deaths, rest.spec.subproblem) == (part.index, 0, {"kind": "the rest"})
    assert (desk.claim().index, desk.claim(), desk.runs.find(run.id)[1].items) == ("1", None, 1)


def test_after_an_outage_workers_get_time_to_renew(desk):
    desk.start()
    desk.claim()
    desk.let_leases_lapse()
    desk.redis.set("stemwise:swept", 0)
    assert [desk.jobs.sweep("a worker") for _ in range(2)] == [0, 0]


def test_a_job_that_is_lost_with_the_server_is_not_blamed_until_it_keeps_happening(desk):
    desk.start()
    deaths = []
    for _ in range(13):
        deaths.append(desk.claim().deaths)
        desk.restart()
        desk.lose_workers()
    assert deaths == [0] * 11 + [1, 2]


@pytest.mark.parametrize("swept_meanwhile", [False, True])
def test_a_job_that_outlives_a_restart_answers_for_what_follows(desk, swept_meanwhile):
    desk.start()
    job = desk.claim()
    desk.restart()
    if swept_meanwhile:
        desk.lose_workers()
    assert desk.jobs.renew(job)
    desk.lose_workers()
    assert desk.claim().deaths == 1


def test_the_sweeper_rings_again_for_lost_wakeups_and_no_more(desk):
    desk.start()
    desk.redis.delete(wakeup_queue("interactive"))
    for _ in range(2):
        sweep(Settings(), desk.store, desk.wakeups)
        backlog = desk.jobs.backlog("interactive")
        assert (backlog.jobs, backlog.wakeups, desk.jobs.census().workers) == (2, 2, 1)


def test_a_full_store_refuses_new_work_and_results_but_keeps_leases_cancels_and_deletes(desk):
    run = desk.start()
    job = desk.claim()
    desk.redis.config_set("maxmemory", 1)
    for refused in (desk.start, lambda: desk.start("zenith"), lambda: desk.jobs.finish(job, delivery())):
        with pytest.raises(StemwiseError) as caught:
            refused()
        assert caught.value.code == "storage_full"
    assert desk.jobs.renew(job)
    assert (desk.jobs.sweep("a worker"), desk.jobs.census().workers) == (0, 1)
    assert desk.runs.find(run.id)[1].progress.done == 0
    desk.runs.delete(desk.orchestrator.cancel(run))
    desk.store.problems.delete("acme", run.problem.id)
    assert desk.stored() == []


@pytest.mark.parametrize("seed", range(8))
def test_any_order_of_mishaps_ends_with_all_work_done_and_nothing_left_behind(desk, seed):
    draw, runs, held = random.Random(seed), [desk.start() for _ in range(8)], []

    def finish(job):
        if (job.spec is None or desk.jobs.finish(job, delivery())) and draw.random() < 0.5:
            desk.orchestrator.advance(job.run, job.revision)

    def cancel_and_retry(job):
        if (run := desk.runs.find(job.run)[0]).status == "computing":
            desk.orchestrator.retry(desk.orchestrator.cancel(run), run.effort)

    mishaps = [finish, finish, desk.jobs.renew, cancel_and_retry, lambda _: desk.lose_workers()]
    mishaps += [lambda job: desk.jobs.hand_back(job, died=draw.random() < 0.5), lambda _: desk.restart()]
    for _ in range(200):
        held = [*held, job][-6:] if draw.random() < 0.4 and (job := desk.claim()) else held
        if held:
            draw.choice(mishaps)(draw.choice(held))
    desk.lose_workers()
    desk.work()
    assert {desk.read(run).status for run in runs} == {"done"}
    assert desk.store.statistics.totals()["transitions"]["payoff", "done"] == len(runs)
    for run in runs:
        desk.runs.delete(run)
    desk.store.problems.delete("acme", runs[0].problem.id)
    assert desk.stored() == []
