"""What a program gets, and what it is spared, when it imports the client."""

import inspect
import subprocess
import sys
import typing

from stemwise import client

HEAVY = {"scipy", "ortools", "highspy", "casadi", "clarabel", "redis", "celery", "kombu", "pandas", "fastapi"}


def test_the_client_loads_no_scipy_solver_redis_or_celery(stack):
    """Nor does using it: a user's process may hold another build of HiGHS."""
    program = f"""
import sys
from stemwise.client import Client
with Client({stack.url!r}) as client:
    problem = client.upload({{"objectives": [{{"name": "f", "sense": "min", "terms": {{"x": 1}}}}]}})
    assert "ideal f=0" in repr(client.payoff(problem.id))
print(*{{name.partition(".")[0] for name in sys.modules}})
"""
    loaded = set(
        subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    )
    assert "httpx" in loaded
    assert loaded & HEAVY == set()


def test_every_type_that_a_call_takes_or_gives_is_exported():
    calls = [call for name, call in inspect.getmembers(client.Client, inspect.isfunction) if name[0] != "_"]
    hints, types = (
        [hint for call in (*calls, client.Client.__init__) for hint in typing.get_type_hints(call).values()],
        set(),
    )
    while hints:
        hint = hints.pop()
        hints += hint if isinstance(hint, list) else typing.get_args(hint)
        if inspect.isclass(hint) and hint.__module__.startswith("stemwise.") and hint not in types:
            types.add(hint)
            hints += [field.annotation for field in getattr(hint, "model_fields", {}).values()]
    plain = {client.Page if issubclass(each, client.Page) else each for each in types}
    assert {client.Rate, client.Incumbent, client.Page} <= plain
    assert plain - {getattr(client, name) for name in client.__all__} == set()
