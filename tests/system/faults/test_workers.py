"""Long, crashing, cancelled and oversized jobs, on real workers."""

import math
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from stemwise.client import Client, StemwiseError, WorkFailed
from stemwise.runs.session import Session
from stemwise_cli.supervisor.stack import Stack
from tests.support.models import example, hard_integer_model
from tests.system.support import alive, by_role, eventually, metric

ENDLESS = hard_integer_model() | {"objectives": hard_integer_model()["objectives"][:1]}
SETTINGS = {"STEMWISE_LEASE_SECONDS": "2", "STEMWISE_DRAIN_SECONDS": "3"}


@pytest.fixture(scope="module")
def stack():
    with Stack(workers=1, environment=SETTINGS) as running:
        yield running


def solver(stack):
    worker = stack.children["worker"].process.pid
    return eventually(lambda: len(found := by_role(worker)["solver"]) == 1 and found)[0]


def solving(stack, http):
    """The solving process, once it is inside a job."""
    eventually(lambda: metric(http, "stemwise_jobs_running") and not metric(http, "stemwise_queue_depth"))
    process = solver(stack)
    before = process.cpu_times().user
    eventually(lambda: process.cpu_times().user > before + 0.1)
    return process


def retries(http, **cause):
    return metric(http, "stemwise_job_retries_total", **cause)


def test_a_job_longer_than_its_lease_runs_once_and_at_its_limit_claims_no_proof(client, http):
    before = retries(http), metric(http, "stemwise_jobs_total")
    payoff = client.payoff(client.upload(ENDLESS).id, time_limit=4)
    assert (retries(http), metric(http, "stemwise_jobs_total")) == (before[0], before[1] + 1)
    assert (payoff.status, payoff.proved) == ("done", False)
    assert "'miss' could be as low as 1 " in payoff.warnings[0]


def test_a_plan_found_at_the_time_limit_is_not_called_efficient(client):
    session = client.start(client.upload(hard_integer_model()).id, "stem", {"time_limit": 0.5})
    assert (session.current.feasible, session.current.efficient) == (True, None)


def test_a_healthy_job_outlives_unlucky_kills_and_keeps_its_incumbent(stack, client, http):
    before = retries(http, cause="solver_died")
    bounds = {"ideal": {"miss": 0, "count": 50}, "nadir": {"miss": 2, "count": -1000}, "scaling": "range"}
    session = client.start(client.upload(hard_integer_model()).id, "stem", bounds, wait=False)
    best = math.inf
    for death in range(1, 7):
        process = solving(stack, http)
        incumbent = eventually(lambda: client.get(Session, session.id).incumbent)
        assert incumbent.objectives["miss"] <= best + 1e-6
        best = incumbent.objectives["miss"]
        process.kill()
        eventually(lambda death=death: retries(http, cause="solver_died") == before + death)
    assert client.stop(session).current.objectives["miss"] <= best + 1e-6


def test_a_job_that_crashes_its_solver_stops_after_three_attempts_and_can_be_retried(stack, client, http):
    before = retries(http, cause="solver_died")
    payoff = client.payoff(client.upload(ENDLESS).id, wait=False)
    for death in (1, 2, 3):
        solving(stack, http).send_signal(signal.SIGUSR2)  # Fatal like a crash, but without a core file.
        eventually(lambda death=death: retries(http, cause="solver_died") == before + death)
    with pytest.raises(WorkFailed, match="every attempt") as failure:
        client.wait(payoff)
    assert failure.value.code == "worker_lost"
    assert client.retry(failure.value.work, time_limit=0.5).status == "done"


def test_cancel_stops_native_code_and_frees_the_worker(stack, client, http):
    payoff = client.payoff(client.upload(ENDLESS).id, wait=False)
    process = solving(stack, http)
    assert client.cancel(payoff).status == "cancelled"
    eventually(lambda: not alive(process), 20)
    assert client.payoff(client.upload(example("two-products")).id).status == "done"


def test_a_solver_that_ignores_its_limit_is_stopped_and_the_plan_stands(stack, client):
    session = client.start(client.upload(example("two-products")).id, "stem", {"time_limit": 0.5})
    (frozen := solver(stack)).suspend()
    late = client.relax(session, {"f1": 2})
    assert (late.current.objectives, late.current.proved, alive(frozen)) == (session.current.objectives, False, False)
    branch = client.relax(client.branch(session.id, session.revision), {"f1": 2})
    assert client.refine(late, 60).current.objectives == pytest.approx(branch.current.objectives)


@pytest.mark.parametrize("method", ["stem", "pareto-race"])
def test_linear_work_that_is_stopped_answers_without_its_solver(stack, client, method):
    session = client.start(client.upload(example("two-products")).id, method)
    decision = {"stem": ("relax", {"relax": {"f1": 2}}), "pareto-race": ("race", {"direction": {"f2": 1}})}[method]
    solver(stack).suspend()
    stopped = client.stop(client.decide(session, decision[0], **decision[1], wait=False))
    assert (stopped.status, stopped.current.objectives) == ("waiting", session.current.objectives)
    assert "time" in stopped.warnings[0]
    refined = client.refine(stopped, 60)
    assert refined.current.objectives != stopped.current.objectives and "refine" not in refined.question.actions


def test_sigterm_lets_a_short_job_finish_and_hands_a_long_one_back(stack, client, http):
    worker, problem = stack.children["worker"], client.upload(ENDLESS)
    for time_limit, handed_back in ((2, 0), (900, 1)):
        before = retries(http), retries(http, cause="handed_back")
        payoff = client.payoff(problem.id, time_limit=time_limit, wait=False)
        eventually(lambda: metric(http, "stemwise_jobs_running"))
        process = solver(stack)
        worker.process.terminate()
        assert (worker.process.wait(60), alive(process)) == (0, False)
        assert (retries(http), retries(http, cause="handed_back")) == (before[0] + handed_back, before[1] + handed_back)
        assert client.get(type(payoff), payoff.id).status == ("computing" if handed_back else "done")
        assert metric(http, "stemwise_queue_depth") == handed_back
        client.delete(payoff)
        stack.revive()


def test_sigterm_answers_waiting_requests_and_ends_streams(stack, client, http):
    payoff = client.payoff(client.upload(ENDLESS).id, wait=False)
    with ThreadPoolExecutor(1) as pool, http.stream("GET", f"/v1/payoffs/{payoff.id}/events") as events:
        waiting = pool.submit(http.post, "/v1/payoffs?wait=3000", json={"problem_id": payoff.problem_id})
        eventually(lambda: client.page(type(payoff)).items[0].id != payoff.id)
        stack.children["api"].process.terminate()
        assert (waiting.result().status_code, waiting.result().json()["status"]) == (201, "computing")
        assert b"computing" in events.read()
    stack.children["api"].process.wait(60)
    stack.revive()
    for each in client.page(type(payoff)).items:
        client.delete(each)


def test_of_many_decisions_on_one_revision_one_wins(client):
    session = client.start(client.upload(example("two-products")).id, "stem")

    def decide(amount):
        try:
            return client.relax(session, {"f1": amount}).status
        except StemwiseError as error:
            return error.code

    with ThreadPoolExecutor(8) as pool:
        outcomes = list(pool.map(decide, range(1, 9)))
    assert sorted(outcomes) == ["stale_revision"] * 7 + ["waiting"]
    assert [step.decision["relax"] for step in client.history(session.id)[1:]] == [
        {"f1": outcomes.index("waiting") + 1}
    ]


def test_the_memory_limit_stops_a_job_with_the_settings_name():
    with Stack(workers=1, environment={"STEMWISE_MEMORY_LIMIT_MB": "30"}) as stack, Client(stack.url) as client:
        with pytest.raises(WorkFailed, match="STEMWISE_MEMORY_LIMIT_MB") as failure:
            client.payoff(client.upload(ENDLESS).id)
        assert failure.value.code == "memory_limit"
