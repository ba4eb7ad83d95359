"""HTTP for the client: JSON in, and errors as exceptions."""

import json
from collections.abc import Mapping
from typing import Any

import httpx

from stemwise.errors import StemwiseError


class Transport:
    def __init__(self, url: str, api_key: str | None) -> None:
        headers = {"Authorization": f"Bearer {api_key}"} if api_key else {}
        try:
            self._http = httpx.Client(base_url=url, headers=headers, timeout=httpx.Timeout(600, connect=10))
        except httpx.InvalidURL as error:
            raise StemwiseError("invalid_settings", f"the service's URL is not valid: {error}") from None

    def request(
        self, method: str, path: str, *, body: Any = None, content: bytes | None = None, **query: Any
    ) -> httpx.Response:
        """`body` goes as JSON and `content` as it is. Query values that are None are left out."""
        headers = {"Content-Type": "application/octet-stream"} if content is not None else {}
        if body is not None:
            content, headers = encode(body), {"Content-Type": "application/json"}
        params = {name: value for name, value in query.items() if value is not None}
        try:
            response = self._http.request(method, path, content=content, headers=headers, params=params)
        except httpx.TransportError as error:
            where = self._http.base_url.copy_with(userinfo=b"")
            raise StemwiseError("unreachable", f"no Stemwise service answers at {where}: {error}") from error
        if not response.is_success:
            raise _refusal(response)
        return response

    def close(self) -> None:
        self._http.close()


def encode(body: Any) -> bytes:
    """JSON in which NaN stays NaN, for the service to refuse by name. As null it would mean no bound."""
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
