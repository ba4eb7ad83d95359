"""The API's listening socket."""

import socket

from stemwise.addresses import is_loopback
from stemwise.errors import StemwiseError, quote

LOOPBACK = "127.0.0.1"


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
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=2048
        )
    except OSError as error:
        detail = f"cannot listen on {host} port {port}: {error.strerror.split(' (')[0] if error.strerror else error}"
        raise StemwiseError("invalid_settings", f"{detail}; choose another with --host or --port") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
