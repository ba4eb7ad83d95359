from pathlib import Path
from typing import Annotated

import typer

from stemwise.errors import StemwiseError, unknown


def worker(
    concurrency: Annotated[
        int | None, typer.Option(min=1, help="Solving processes; one for each core without it.")
    ] = None,
    queue: Annotated[
        list[str] | None, typer.Option(metavar="interactive|batch", help="Take only this queue. Both without it.")
    ] = None,
    alive_file: Annotated[Path | None, typer.Option(help="A file to touch every second, for a health check.")] = None,
) -> None:
    """Run a pool of workers alone, on the Redis server at STEMWISE_REDIS_URL."""
    from stemwise.runs.base import QUEUES
    from stemwise.runtime.logs import start_logging
    from stemwise.settings import Settings
    from stemwise_cli.supervisor.stack import default_workers
    from stemwise_worker.pool.app import run_worker

    for name in queue or ():
        if name not in QUEUES:
            raise StemwiseError("invalid_settings", f"--queue: {unknown('queue', name, QUEUES)}")
    start_logging(settings := Settings())
    queues = [name for name in QUEUES if not queue or name in queue]
    raise typer.Exit(run_worker(settings, concurrency or default_workers(), queues, alive_file))
