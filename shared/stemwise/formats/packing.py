"""Unpack gzip, a piece at a time, so that a small file cannot fill the memory."""

import gzip
import io
import zlib

from stemwise.errors import invalid_problem
from stemwise.limits import Limits

_GZIP = b"\x1f\x8b"
_PIECE = 2**20


def unpacked(data: bytes, limits: Limits) -> bytes:
    """The file itself, from bytes that may be gzipped: even twice, as when a client compresses a `.gz` file."""
    limits.check("upload_bytes", len(data))
    for _ in range(2):
        if data.startswith(_GZIP):
            data = _gunzip(data, limits)
    return data


def _gunzip(data: bytes, limits: Limits) -> bytes:
    try:
        # The first pass keeps nothing, so a file that is refused costs no memory.
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            size = 0
            while piece := stream.read(_PIECE):
                size += len(piece)
                limits.check("unpacked_bytes", size)
            stream.seek(0)
            return stream.read(size)
    except (OSError, EOFError, zlib.error) as error:
        raise invalid_problem(f"the gzip file is damaged or cut short: {error}") from None
