import socket
from typing import Annotated

import typer

from stemwise_cli import options as shared
from stemwise_cli.supervisor.listening import LOOPBACK, listen


def api(
    host: shared.Host = LOOPBACK,
    port: shared.Port = 8000,
    fd: Annotated[int | None, typer.Option(hidden=True, help="A listening socket that the supervisor holds.")] = None,
) -> None:
    """Run the API alone, on the Redis server at STEMWISE_REDIS_URL. All but loopback need API keys."""
    from stemwise.runtime.logs import start_logging
    from stemwise.runtime.processes import on_hangup
    from stemwise.settings import Settings
    from stemwise_api.server import run_api

    start_logging(settings := Settings())
    on_hangup()
    run_api(
        settings,
        listen(host, port, with_keys=settings.api_keys is not None) if fd is None else socket.socket(fileno=fd),
    )
