"""A backup holds everything, at any point of a round, and a damaged one is never restored."""

import gzip
import io

import pytest

from stemwise.errors import StemwiseError
from stemwise.store.backup import check_backup, restore_backup, write_backup
from stemwise.store.receipts import IdempotencyKey, presenting
from stemwise_api.uploads.problems import prepare
from tests.store.support import PROBLEM, delivery
from tests.support.models import EXAMPLES


def backup(desk):
    write_backup(desk.store.connection, file := io.BytesIO())
    return file


@pytest.mark.parametrize("finished", [0, 1, 2])
def test_work_in_flight_goes_on_from_where_it_was(desk, finished):
    run = desk.start()
    for job in [desk.claim(), desk.claim()][:finished]:
        desk.jobs.finish(job, delivery(blobs={"plan": bytes(range(256))}))
    desk.store.problems.delete("acme", PROBLEM.id)
    file = backup(desk)
    desk.redis.flushall()
    assert restore_backup(desk.store.connection, file) == {"problem": 1, "work": 1}
    desk.work()
    assert desk.read(run).status == "done"
    assert sum(desk.store.statistics.totals()["jobs"].values()) == 2 - finished
    assert desk.runs.blob(run.id, "plan") == (bytes(range(256)) if finished else None)
    assert desk.store.problems.page("acme", 0, 10) == ([], 0)
    desk.runs.delete(run)
    assert desk.stored() == []


def test_a_restored_store_has_the_same_keys_in_the_same_order(desk):
    desk.start("zenith")
    with presenting(IdempotencyKey("zenith", "key", 60)):
        desk.start("zenith")
    desk.start("acme")
    desk.work()
    before, file = (desk.stored(), desk.runs.page("zenith", "payoff", 0, 10)), backup(desk)
    desk.redis.flushall()
    restore_backup(desk.store.connection, file)
    assert (desk.stored(), desk.runs.page("zenith", "payoff", 0, 10)) == before


def test_restoring_changes_nothing_that_is_there(desk):
    run = desk.start()
    file = backup(desk)
    desk.work()
    assert restore_backup(desk.store.connection, file) == {"present": 2}
    assert (desk.read(run).status, desk.claim()) == ("done", None)


def test_every_kind_of_damage_is_found(desk):
    desk.start()
    whole = backup(desk).getvalue()
    lines = gzip.decompress(whole).splitlines(keepends=True)
    damaged = [whole[:cut] for cut in range(0, len(whole), 41)] + [whole[:-1], b"".join(lines), gzip.compress(b"{}")]
    damaged += [whole[:at] + bytes([whole[at] ^ 255]) + whole[at + 1 :] for at in range(10, len(whole), 41)]
    damaged += [gzip.compress(b"".join(lines[:gone] + lines[gone + 1 :])) for gone in range(len(lines))]
    check_backup(io.BytesIO(whole))
    for data in damaged:
        with pytest.raises(StemwiseError) as caught:
            check_backup(io.BytesIO(data))
        assert caught.value.code == "invalid_backup"
    with pytest.raises(StemwiseError, match="a newer Stemwise"):
        check_backup(io.BytesIO(gzip.compress(b"".join([lines[0].replace(b"1", b"2"), *lines[1:]]))))


def test_a_problems_workbook_is_restored_with_it_and_freed_with_it(desk):
    problem, model, workbook = prepare((EXAMPLES / "workshop.xlsx").read_bytes())
    problems = desk.store.problems
    problems.put("acme", problem, model, workbook)
    file = backup(desk)
    desk.redis.flushall()
    restore_backup(desk.store.connection, file)
    assert (problems.get("acme", problem.id), problems.workbook("acme", problem.id)) == (problem, workbook)
    assert problems.workbook("zenith", problem.id) is None
    problems.delete("acme", problem.id)
    assert desk.stored() == []
