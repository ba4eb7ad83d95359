"""The request at hand: whose it is, what it holds, and its body within bounds."""

from contextlib import ExitStack
from contextvars import ContextVar
from dataclasses import dataclass, field

from starlette.requests import ClientDisconnect, Request

from stemwise.errors import StemwiseError
from stemwise.formats.json_file import load
from stemwise.formats.source import Source
from stemwise.limits import Limits
from stemwise.store.receipts import IdempotencyKey
from stemwise_api.errors import Refused, invalid_code
from stemwise_api.middleware.quotas import Holding, Quotas


@dataclass
class Visit:
    """`request` reads the body as it comes, without any limit. Routes get it through `small_body` or `uploads`."""

    request: Request
    quotas: Quotas
    holdings: ExitStack = field(default_factory=ExitStack)
    tenant: str = ""
    idempotency: IdempotencyKey | None = None

    def hold(self, what: Holding, amount: int = 1) -> None:
        """Count this against the tenant's quota until the request ends."""
        self.holdings.enter_context(self.quotas.hold(self.tenant, what, amount))

    @property
    def claimed_bytes(self) -> int:
        claimed = self.request.headers.get("content-length", "")
        return int(claimed) if claimed.isdecimal() else 0

    async def small_body(self, most_bytes: int, limits: Limits) -> bytes:
        """A body that FastAPI is to parse, once it is known to be short, shallow and sound."""
        body = bytearray()
        try:
            _check_length(self.claimed_bytes, most_bytes)
            async for piece in self.request.stream():
                body += piece
                _check_length(len(body), most_bytes)
            if body and "json" in self.request.headers.get("content-type", "").lower():
                load(Source(bytes(body), limits))
        except StemwiseError as error:
            code = error.code if error.code == "too_large" else invalid_code(self.request.scope["path"])
            raise Refused(StemwiseError(code, f"body: {error.detail}")) from None
        except ClientDisconnect:
            raise Refused(StemwiseError("invalid_request", "the body was cut short")) from None
        if self.idempotency:
            self.idempotency.cover(bytes(body))
        return bytes(body)


def _check_length(length: int, most: int) -> None:
    if length > most:
        raise StemwiseError("too_large", f"more than {most:,} bytes; the setting STEMWISE_MAX_JSON_BYTES is the limit")


VISIT: ContextVar[Visit] = ContextVar("visit")
