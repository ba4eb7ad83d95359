"""HTTP for the client: JSON in, errors as exceptions, and retries that never apply a request twice."""

import asyncio
import json
import os
import random
import re
import ssl
import time
import uuid
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import httpx
import orjson

from stemwise.errors import StemwiseError
from stemwise.runtime.addresses import is_loopback

DEFAULT_URL = "http://127.0.0.1:8000"
_HOW_TO_START = "; start one with `stemwise serve`, or in Python take a private one with `Client.local()`"
_RETRY_SECONDS = 60.0
_PASSING = (429, 502, 503, 504)
_LONGEST_PAUSE = 2.0


class Transport:
    """Retries an outage for `retry_seconds`, by default STEMWISE_RETRY_SECONDS, and a 429 for ten times as long."""

    _connection: Callable[..., Any] = httpx.AsyncClient

    def __init__(self, url: str | None, api_key: str | None, retry_seconds: float | None = None) -> None:
        url = url or os.environ.get("STEMWISE_URL") or DEFAULT_URL
        api_key = api_key or os.environ.get("STEMWISE_API_KEY")
        if api_key and not re.fullmatch(r"[!-~]+", api_key := api_key.strip()):
            raise StemwiseError("invalid_settings", "the API key holds a space, or a character that no key has")
        try:
            local = url.startswith("http:") and is_loopback(httpx.URL(url).host)
            self._http = self._connection(
                base_url=url,
                headers={"Authorization": f"Bearer {api_key}"} if api_key else {},
                timeout=httpx.Timeout(600, connect=10),
                trust_env=not local,  # A proxy cannot reach this machine's loopback.
                verify=ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT) if local else True,  # Spares loading certificates.
            )
        except httpx.InvalidURL as error:
            raise StemwiseError("invalid_settings", f"the service's URL is not valid: {error}") from None
        self._retry_seconds = _retry_setting() if retry_seconds is None else retry_seconds
        self._reached = False

    async def request(
        self, method: str, path: str, *, body: Any = None, content: bytes | None = None, **query: Any
    ) -> httpx.Response:
        """`body` goes as JSON and `content` as it is. Query values that are None are left out."""
        headers = {"Content-Type": "application/octet-stream"} if content is not None else {}
        if body is not None:
            content, headers = encode(body), {"Content-Type": "application/json"}
        if method == "POST":
            headers["Idempotency-Key"] = uuid.uuid4().hex
        params = {name: value for name, value in query.items() if value is not None}
        return await self._send(self._http.build_request(method, path, content=content, headers=headers, params=params))

    async def close(self) -> None:
        await self._http.aclose()

    async def _exchange(self, request: httpx.Request) -> httpx.Response:
        return await self._http.send(request)

    async def _pause(self, seconds: float) -> None:
        await asyncio.sleep(seconds)

    async def _send(self, request: httpx.Request) -> httpx.Response:
        first_failure, pause, maybe_applied = None, 0.05, False
        while True:
            response = await self._attempt(request)
            status = None if isinstance(response, StemwiseError) else response.status_code
            if isinstance(response, httpx.Response):
                if response.is_success or (maybe_applied and (request.method, status) == ("DELETE", 404)):
                    return response
                if status not in _PASSING:
                    raise _refusal(response)
            first_failure = first_failure or time.monotonic()
            seconds = max(_retry_after(response), pause) * random.uniform(1, 1.25)
            patience = self._retry_seconds * (10 if status == 429 else 1)
            # A service that has never answered is more likely a wrong address than an outage.
            if not self._reached or time.monotonic() + seconds > first_failure + patience:
                raise response if isinstance(response, StemwiseError) else _refusal(response)
            await self._pause(seconds)
            pause, maybe_applied = min(2 * pause, _LONGEST_PAUSE), maybe_applied or status != 429

    async def _attempt(self, request: httpx.Request) -> httpx.Response | StemwiseError:
        try:
            response = await self._exchange(request)
        except httpx.TransportError as error:
            self._reached |= isinstance(error, httpx.ReadError | httpx.WriteError | httpx.RemoteProtocolError)
            where = self._http.base_url.copy_with(userinfo=b"")
            advice = "" if self._reached else _HOW_TO_START
            return StemwiseError("unreachable", f"no Stemwise service answers at {where}: {error}{advice}")
        self._reached = True
        return response


class BlockingTransport(Transport):
    """Its coroutines block and never suspend, so they need no event loop."""

    _connection = httpx.Client

    async def close(self) -> None:
        self._http.close()

    async def _exchange(self, request: httpx.Request) -> httpx.Response:
        return self._http.send(request)

    async def _pause(self, seconds: float) -> None:
        time.sleep(seconds)


def _retry_setting() -> float:
    text = os.environ.get("STEMWISE_RETRY_SECONDS") or str(_RETRY_SECONDS)
    if not re.fullmatch(r"\d+(\.\d*)?", text):
        raise StemwiseError("invalid_settings", "STEMWISE_RETRY_SECONDS must be a number of seconds")
    return float(text)


def _retry_after(response: httpx.Response | StemwiseError) -> float:
    text = response.headers.get("retry-after", "") if isinstance(response, httpx.Response) else ""
    return float(text) if text.isdecimal() else 0.0


def encode(body: Any) -> bytes:
    """JSON in which NaN stays NaN, for the service to refuse by name. As null it would mean no bound."""
    with suppress(orjson.JSONEncodeError, ValueError):  # orjson is far quicker, but writes NaN as null.
        data = orjson.dumps(body)
        if b"null" not in data or orjson.loads(data) == body:
            return data
    return json.dumps(body, default=_plain, separators=(",", ":")).encode()


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):  # NumPy's numbers and arrays.
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    raise StemwiseError("invalid_request", f"a {type(value).__name__} cannot be sent as JSON")


def _refusal(response: httpx.Response) -> StemwiseError:
    try:
        problem = response.json()
        return StemwiseError(problem["code"], problem["detail"], problem.get("data"))
    except (ValueError, KeyError, TypeError):
        return StemwiseError("unreachable", f"the service answered {response.status_code} {response.reason_phrase}")
