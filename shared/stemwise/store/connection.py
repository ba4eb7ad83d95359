"""The connection to Redis, its key prefix and its scripts."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib.resources import files
from typing import Any

import orjson
import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from stemwise.errors import StemwiseError

PREFIX = "stemwise:"
_SCRIPTS = files("stemwise.store") / "scripts"


@contextmanager
def _translated() -> Iterator[None]:
    try:
        yield
    except redis.RedisError as error:
        if isinstance(error, redis.exceptions.OutOfMemoryError) or "OOM command" in str(error):
            raise StemwiseError(
                "storage_full", "the store is full; delete finished work, or give it more memory"
            ) from error
        if isinstance(error, redis.ConnectionError | redis.TimeoutError | redis.ReadOnlyError):
            raise StemwiseError("unavailable", "the store does not answer; try again shortly") from error
        raise


class Connection:
    """Safe to share between threads. A server that is down or full raises `unavailable` or `storage_full` at once."""

    def __init__(self, url: str) -> None:
        try:
            self._redis: Any = redis.Redis.from_url(
                url, socket_connect_timeout=2, socket_timeout=30, retry=Retry(NoBackoff(), 0)
            )
        except ValueError:
            detail = "STEMWISE_REDIS_URL must start with redis://, rediss:// or unix://"
            raise StemwiseError("invalid_settings", detail) from None
        self._scripts: dict[str, Any] = {}

    @contextmanager
    def redis(self) -> Iterator[Any]:
        with _translated():
            yield self._redis

    def script(self, name: str, request: dict[str, Any], blobs: Iterable[bytes] = ()) -> Any:
        """Run `scripts/<name>.lua`. Fields of the request that are None are left out."""
        if name not in self._scripts:
            parts = ((_SCRIPTS / f"{part}.lua").read_text(encoding="utf-8") for part in ("common", name))
            self._scripts[name] = self._redis.register_script("\n".join([f"local PREFIX = '{PREFIX}'", *parts]))
        given = {key: value for key, value in request.items() if value is not None}
        with _translated():
            return self._scripts[name](args=[orjson.dumps(given, option=orjson.OPT_NON_STR_KEYS), *blobs])

    def close(self) -> None:
        self._redis.close()


def run_key(run_id: str, part: str = "") -> str:
    return f"{PREFIX}run:{run_id}{part and ':'}{part}"


def index_key(tenant: str, kind: str) -> str:
    return f"{PREFIX}index:{tenant}:{kind}"
