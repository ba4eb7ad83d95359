"""The API's listening socket."""

import socket

from stemwise.errors import StemwiseError

LOOPBACK = "127.0.0.1"


def listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=2048
        )
    except OSError as error:
        detail = f"cannot listen on {host} port {port}: {error.strerror.split(' (')[0] if error.strerror else error}"
        raise StemwiseError("invalid_settings", f"{detail}; choose another with --port") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
