import pytest

from tests.store.support import Desk
from tests.system.support import bare_server, tool


@pytest.fixture(scope="module", params=["embedded", "redis-server"])
def url(request):
    with bare_server(None if request.param == "embedded" else tool(request.param)) as url:
        yield url


@pytest.fixture
def desk(url):
    desk = Desk(url)
    desk.redis.config_set("maxmemory", 0)
    desk.redis.flushall()
    return desk
