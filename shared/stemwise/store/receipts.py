"""Idempotency keys. A request's receipt is written by the very script that gives the request its effect."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from stemwise.errors import StemwiseError
from stemwise.store.connection import PREFIX, Connection
from stemwise.versions import FormatVersion


class Receipt(BaseModel):
    """What a request was, and the id of the problem or work that it made or changed."""

    format_version: FormatVersion = 1
    fingerprint: str
    id: str


@dataclass
class IdempotencyKey:
    """A request that carries an idempotency key."""

    tenant: str
    key: str
    seconds: int
    fingerprint: str = ""
    kept: bool = False
    replayed: bool = False

    def cover(self, part: bytes) -> None:
        """Add a part of the request to its fingerprint."""
        digest = hashlib.sha256(self.fingerprint.encode())
        digest.update(part)
        self.fingerprint = digest.hexdigest()[:32]

    @property
    def name(self) -> str:
        return f"{self.tenant}:{hashlib.sha256(self.key.encode()).hexdigest()[:32]}"


_PRESENTED: ContextVar[IdempotencyKey | None] = ContextVar("idempotency_key", default=None)


@contextmanager
def presenting(idempotency: IdempotencyKey | None) -> Iterator[None]:
    """The first write in this context leaves the key's receipt, or is refused if there is one already."""
    token = _PRESENTED.set(idempotency)
    try:
        yield
    finally:
        _PRESENTED.reset(token)


def receipt_key(name: str) -> str:
    return f"{PREFIX}receipt:{name}"


def _pending() -> IdempotencyKey | None:
    idempotency = _PRESENTED.get()
    return idempotency if idempotency and not idempotency.kept else None


class Receipts:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def write(self, script: str, request: dict[str, Any], blobs: Iterable[bytes], item_id: str) -> bytes:
        """Run a script that answers `ok` when it has written, and `repeated` when it finds the receipt."""
        if idempotency := _pending():
            receipt = Receipt(fingerprint=idempotency.fingerprint, id=item_id).model_dump_json()
            request = request | {"receipt": [receipt_key(idempotency.name), receipt, idempotency.seconds]}
        reply: bytes = self._connection.script(script, request, blobs)
        if reply == b"repeated":
            raise StemwiseError("conflict", "a request with this Idempotency-Key has already taken effect")
        if idempotency and reply == b"ok":
            idempotency.kept = True
        return reply

    def keep(self, item_id: str) -> None:
        """Leave the receipt of a request that succeeded without writing anything."""
        if _pending():
            self.write("keep_receipt", {}, (), item_id)

    def earlier(self) -> str | None:
        """The id that the present request was answered with before, if it was."""
        if not (idempotency := _pending()):
            return None
        with self._connection.redis() as redis:
            stored = redis.get(receipt_key(idempotency.name))
        if stored is None:
            return None
        receipt = Receipt.model_validate_json(stored)
        if receipt.fingerprint != idempotency.fingerprint:
            raise StemwiseError(
                "idempotency_key_reused", "this Idempotency-Key was used for a different request; send a new one"
            )
        idempotency.replayed = True
        return receipt.id
