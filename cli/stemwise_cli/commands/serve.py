import os
import signal
import time
from pathlib import Path
from typing import Annotated

import typer

from stemwise_cli import options as shared
from stemwise_cli.supervisor.embedded import DATA_DIR
from stemwise_cli.supervisor.listening import LOOPBACK, check_exposure


def serve(
    port: shared.Port = 8000,
    data_dir: Annotated[Path, typer.Option(help="Where the embedded server keeps its data.")] = DATA_DIR,
    workers: Annotated[int | None, typer.Option(min=1, help="Solving processes; one for each core without it.")] = None,
    host: Annotated[str, typer.Option(help="The address to listen on. All but loopback need API keys.")] = LOOPBACK,
    private_to: Annotated[
        int | None, typer.Option(hidden=True, help="For `Client.local()`: keep nothing, and end with this parent.")
    ] = None,
) -> None:
    """Run the whole service on this machine: store, workers and API."""
    from stemwise.limits import Limits
    from stemwise.runtime.logs import start_logging
    from stemwise.runtime.processes import on_hangup
    from stemwise.settings import Settings
    from stemwise_cli.supervisor.stack import REVIVE_SECONDS, Stack

    settings, _ = Settings(), Limits()  # A bad setting is named here, and not by each child.
    check_exposure(host, with_keys=settings.api_keys is not None)
    start_logging(settings)
    for stop in (signal.SIGTERM, signal.SIGINT):
        signal.signal(stop, signal.default_int_handler)
    on_hangup()
    try:
        lasting = Stack(data_dir=data_dir, host=host, port=port, workers=workers)
        with Stack(workers=workers) if private_to else lasting as stack:
            print(stack.url if private_to else f"Stemwise is ready at {stack.url} (Ctrl-C stops it)", flush=True)
            while private_to in (None, os.getppid()):
                time.sleep(REVIVE_SECONDS)
                stack.revive()
    except KeyboardInterrupt:
        return
