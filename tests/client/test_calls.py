"""Items and ids, and the two clients."""

import asyncio
import inspect

import pytest

from stemwise.client import AsyncClient, Client, Payoff, StemwiseError, WorkFailed
from tests.support.models import example, hard_integer_model, model
from tests.system.support import free_port

SHARED = model({"a": "max x", "b": "max y"}, ["x + y <= 10"])


@pytest.mark.parametrize("given", [lambda item: item, lambda item: item.id], ids=["item", "id"])
def test_every_call_takes_an_item_or_its_id(client, given):
    problem = client.upload(example("two-products"))
    assert client.problem(given(problem)).id == problem.id and b"f1" in client.export_problem(given(problem))
    payoff = client.wait(given(client.payoff(given(problem), wait=False)))
    assert client.get(Payoff, given(payoff)).ideal == pytest.approx({"f1": 6, "f2": 6})

    first = client.start(given(problem), "stem")
    assert client.preview(given(first), "f1").points and client.prices(given(first)).rates
    second = client.relax(given(first), {"f1": 1})
    branch = client.branch(given(second), first.revision)
    assert client.compare(given(second), base_session=given(branch)).objectives[0].change == pytest.approx(-1)
    assert client.abandon(given(branch)).outcome == "abandoned"
    assert client.accept(given(second)).outcome == client.session(given(first)).outcome == "accepted"
    assert client.solution(given(first)).objectives == pytest.approx(second.current.objectives)
    assert len(client.history(given(first))) == 3 and b"f1" in client.export(given(first), "csv")

    front = client.front(given(problem))
    point = front.points[1]
    assert client.point_solution(given(front), given(point)).objectives == pytest.approx(point.objectives)
    assert client.start_from(given(front), given(point)).current.objectives == pytest.approx(point.objectives, abs=1e-5)
    assert b"f1" in client.export_front(given(front))

    for batch in (client.batch(given(problem), [{"name": "same"}]), client.batch_of_problems([given(problem)])):
        assert [item.status for item in client.batch_results(given(batch))] == ["done"]
        assert client.batch_summary(given(batch)) and b"f1" in client.export_batch(given(batch))

    for item in (batch, client.upload(model({"only here": "min x"}, ["x >= 1"]))):
        client.delete(given(item))
        with pytest.raises(StemwiseError) as caught:
            client.delete(given(item))
        assert caught.value.code == "not_found"


def test_work_is_cancelled_retried_and_stopped_by_its_id(client):
    work = client.payoff(client.upload(hard_integer_model()), wait=False).id
    assert client.cancel(work).status == "cancelled"
    assert client.retry(work, wait=False).status == "computing"
    assert client.stop(work).status == "done"


def test_a_decision_on_an_old_item_is_refused(client):
    first = client.start(client.upload(SHARED), "stem")
    client.relax(first, {"a": 1})
    with pytest.raises(StemwiseError):
        client.accept(first)
    assert client.session(first).status == "waiting"


def test_the_wrong_kind_of_item_is_named(client):
    problem = client.upload(SHARED)
    for call in (client.solution, client.accept, client.wait, client.batch_summary):
        with pytest.raises(StemwiseError, match="or its id is needed, not a Problem"):
            call(problem)
    with pytest.raises(StemwiseError, match=r"upload `link\(model\)`"):
        client.upload(object())


def test_with_no_server_the_client_says_how_to_start_one():
    with pytest.raises(StemwiseError, match=r"`stemwise serve`.*`Client.local\(\)`"):
        Client(f"http://127.0.0.1:{free_port()}").methods()


def test_both_clients_have_the_same_calls_each_with_a_docstring():
    def calls(kind):
        public = {name: call for name, call in inspect.getmembers(kind, callable) if name[0] != "_"}
        assert all(call.__doc__ for call in public.values())
        return {name: inspect.signature(call).parameters for name, call in public.items()}

    assert calls(Client) == calls(AsyncClient)


def test_async_calls_run_side_by_side_and_can_be_cancelled(stack, client):
    async def run():
        async with AsyncClient(stack.url) as calls:
            slow = await calls.payoff(await calls.upload(hard_integer_model()), wait=False)
            waiting = asyncio.create_task(calls.wait(slow))
            problem = await calls.upload(SHARED)
            assert not waiting.done() and waiting.cancel()
            assert (await calls.cancel(slow)).status == "cancelled" and waiting.cancelled()
            sessions = await asyncio.gather(*(calls.start(problem, "stem") for _ in range(2)))
            plans = await asyncio.gather(*(calls.relax(each, {"a": n}) for n, each in enumerate(sessions, 1)))
            assert [plan.current.objectives["b"] for plan in plans] == pytest.approx([6, 7])
            batch = await calls.batch_of_problems([problem] * 3, names=list("abc"))
            assert [item.name async for item in calls.batch_results(batch, page_size=2)] == list("abc")
            with pytest.raises(WorkFailed):
                await calls.payoff(await calls.upload(model({"a": "max x"}, ["x <= -1"])))
            assert client.problem(problem).id == problem.id  # A notebook calls the plain client inside a loop.

    asyncio.run(run())
