"""The Python client.

with Client("http://127.0.0.1:8000") as client:
    session = client.start(client.upload("plan.yaml").id)
    session = client.relax(session, {"cost": "5%"})
    print(client.solution(client.accept(session).id).variables)
"""

from stemwise.client.batches import BatchCalls
from stemwise.client.fronts import FrontCalls
from stemwise.client.problems import ProblemCalls
from stemwise.client.sessions import SessionCalls
from stemwise.client.tradeoffs import TradeoffCalls
from stemwise.client.work import WorkFailed
from stemwise.errors import StemwiseError

__all__ = ["Client", "StemwiseError", "WorkFailed"]


class Client(ProblemCalls, SessionCalls, TradeoffCalls, FrontCalls, BatchCalls):
    """A refused request raises `StemwiseError`, and work that fails while it is waited for `WorkFailed`.

    `url` and `api_key` default to `STEMWISE_URL` and `STEMWISE_API_KEY`. `on_progress` is called with the work about
    twice a second while it computes.
    """
