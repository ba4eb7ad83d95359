import signal
import time
from pathlib import Path
from typing import Annotated

import typer

from stemwise_cli import options as shared
from stemwise_cli.listening import LOOPBACK
from stemwise_cli.logs import start_logging


def serve(
    port: shared.Port = 8000,
    data_dir: Annotated[Path, typer.Option(help="Where the embedded server keeps its data.")] = Path("stemwise-data"),
    workers: Annotated[int | None, typer.Option(min=1, help="Solving processes; one for each core without it.")] = None,
) -> None:
    """Run the whole service on this machine: store, workers and API."""
    from stemwise.limits import Limits
    from stemwise.settings import Settings
    from stemwise_cli.stack import Stack

    Settings(), Limits()  # A bad setting is named here, and not by each child.
    start_logging()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with Stack(data_dir=data_dir, host=LOOPBACK, port=port, workers=workers) as stack:
            print(f"Stemwise is ready at {stack.url} (Ctrl-C stops it)", flush=True)
            while True:
                time.sleep(0.25)
                stack.revive()
    except KeyboardInterrupt:
        return
