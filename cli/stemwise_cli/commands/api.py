import socket
from typing import Annotated

import typer

from stemwise_cli import options as shared
from stemwise_cli.listening import LOOPBACK, listen
from stemwise_cli.logs import start_logging


def api(
    host: shared.Host = LOOPBACK,
    port: shared.Port = 8000,
    fd: Annotated[int | None, typer.Option(hidden=True, help="A listening socket that the supervisor holds.")] = None,
) -> None:
    """Run the API alone, on the Redis server at STEMWISE_REDIS_URL."""
    from stemwise.settings import Settings
    from stemwise_api.server import run_api

    start_logging()
    run_api(Settings(), listen(host, port) if fd is None else socket.socket(fileno=fd))
