"""The API's listening socket."""

import errno
import socket
import time

from stemwise.errors import StemwiseError, quote
from stemwise.runtime.addresses import is_loopback

LOOPBACK = "127.0.0.1"
_BIND_SECONDS = 3
"""How long an API that has just been killed may take to let go of its port."""


def check_exposure(host: str, *, with_keys: bool) -> None:
    if not with_keys and not is_loopback(host):
        raise StemwiseError(
            "invalid_settings",
            f"--host: without STEMWISE_API_KEYS the API listens only on loopback, and {quote(host)} is not; "
            "set it to `tenant:key`, with a key from `openssl rand -hex 32`",
        )


def listen(host: str, port: int, *, with_keys: bool) -> socket.socket:
    check_exposure(host, with_keys=with_keys)
    try:
        listener = _bind(host, port)
    except OSError as error:
        detail = f"cannot listen on {host} port {port}: {error.strerror.split(' (')[0] if error.strerror else error}"
        raise StemwiseError("invalid_settings", f"{detail}; choose another with --host or --port") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _bind(host: str, port: int) -> socket.socket:
    family, deadline = socket.AF_INET6 if ":" in host else socket.AF_INET, time.monotonic() + _BIND_SECONDS
    while True:
        try:
            return socket.create_server((host, port), family=family, backlog=2048)
        except OSError as error:
            if error.errno != errno.EADDRINUSE or time.monotonic() > deadline:
                raise
        time.sleep(0.05)
