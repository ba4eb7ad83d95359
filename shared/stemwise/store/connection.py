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
CONNECT_SECONDS = 2
ANSWER_SECONDS = 5

_LASTING = {"needs_operator": True}
_SCRIPTS = {
    file.name.removesuffix(".lua"): file.read_text(encoding="utf-8")
    for file in (files("stemwise.store") / "scripts").iterdir()
    if file.name.endswith(".lua")
}


def _explained(error: redis.RedisError) -> StemwiseError | None:
    text = str(error)
    if isinstance(error, redis.exceptions.OutOfMemoryError) or "OOM command" in text:
        return StemwiseError("storage_full", "the store is full; delete finished work, or give it more memory")
    if "MISCONF" in text:
        return StemwiseError("storage_full", "the store cannot write to its disk, which is most often full")
    if isinstance(error, redis.AuthenticationError | redis.exceptions.NoPermissionError):
        return StemwiseError("unavailable", "the store refuses the user or password in STEMWISE_REDIS_URL", _LASTING)
    if "CERTIFICATE_VERIFY_FAILED" in text:
        return StemwiseError("unavailable", "the store's certificate is not trusted, or is for another host", _LASTING)
    away = redis.ConnectionError | redis.TimeoutError | redis.ReadOnlyError | redis.exceptions.MasterDownError
    if isinstance(error, away) or text.startswith(("BUSY", "READONLY", "NOREPLICAS")):
        return StemwiseError("unavailable", "the store does not answer; try again shortly")
    return None


@contextmanager
def _translated() -> Iterator[None]:
    try:
        yield
    except redis.RedisError as error:
        if explained := _explained(error):
            raise explained from error
        raise


class Connection:
    """Safe to share between threads. A server that is down or full raises `unavailable` or `storage_full` at once."""

    def __init__(self, url: str) -> None:
        try:
            self._redis: Any = redis.Redis.from_url(
                url, socket_connect_timeout=CONNECT_SECONDS, socket_timeout=ANSWER_SECONDS, retry=Retry(NoBackoff(), 0)
            )
            pool = self._redis.connection_pool
            pool.connection_class(**pool.connection_kwargs)  # Refuses an unknown option, without connecting.
        except (ValueError, TypeError, redis.RedisError):  # Their messages may quote a part of the password.
            raise StemwiseError(
                "invalid_settings",
                "STEMWISE_REDIS_URL must be redis://, rediss:// or unix://, "
                "with any special character of its password percent-encoded, and only the options of redis-py",
            ) from None
        self._scripts: dict[str, Any] = {}

    @contextmanager
    def redis(self) -> Iterator[Any]:
        with _translated():
            yield self._redis

    def script(self, name: str, request: dict[str, Any], blobs: Iterable[bytes] = ()) -> Any:
        """Run `scripts/<name>.lua`. Fields of the request that are None are left out."""
        if name not in self._scripts:
            source = "\n".join([f"local PREFIX = '{PREFIX}'", _SCRIPTS["common"], _SCRIPTS[name]])
            self._scripts[name] = self._redis.register_script(source)
        given = {key: value for key, value in request.items() if value is not None}
        with _translated():
            return self._scripts[name](args=[orjson.dumps(given, option=orjson.OPT_NON_STR_KEYS), *blobs])

    def close(self) -> None:
        self._redis.close()


def run_key(run_id: str, part: str = "") -> str:
    return f"{PREFIX}run:{run_id}{part and ':'}{part}"


def problem_key(tenant: str, problem_id: str) -> str:
    return f"{PREFIX}problem:{tenant}:{problem_id}"


def index_key(tenant: str, kind: str) -> str:
    return f"{PREFIX}index:{tenant}:{kind}"
