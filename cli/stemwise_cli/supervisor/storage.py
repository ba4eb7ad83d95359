"""Reach the store itself, for the commands that work beside the service."""

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from stemwise.errors import StemwiseError
from stemwise.settings import Settings
from stemwise.store.connection import Connection
from stemwise_cli.supervisor.children import Child
from stemwise_cli.supervisor.embedded import DATA_DIR, SERVER_LOG, embedded_server, running_server, socket_folder

_STOP_SECONDS = 60


@contextmanager
def open_store(data_dir: Path | None, *, create: bool) -> Iterator[Connection]:
    """That of `data_dir`, else STEMWISE_REDIS_URL, else the default folder. A folder's server is started if need be."""
    settings, folder = Settings(), (data_dir or DATA_DIR).resolve()
    with ExitStack() as cleanup:
        url = settings.store_url if settings.redis_url and not data_dir else running_server(folder)
        if url is None:
            if not create and not (folder / "appendonlydir").is_dir():
                detail = f"{folder} holds no Stemwise data; name the folder with --data-dir, or set STEMWISE_REDIS_URL"
                raise StemwiseError("not_found", detail)
            scratch = Path(cleanup.enter_context(socket_folder()))
            server, url = cleanup.enter_context(embedded_server(folder, scratch, durable=True))
            server.start()
            cleanup.callback(server.stop, _STOP_SECONDS)
            _wait_for(server, url, folder)
        yield cleanup.enter_context(closing(Connection(url)))


def _wait_for(server: Child, url: str, folder: Path) -> None:
    while server.process.poll() is None:
        try:
            with closing(Connection(url)) as connection, connection.redis() as redis:
                redis.dbsize()
                return
        except StemwiseError:
            time.sleep(0.05)
    raise StemwiseError("unavailable", f"the store could not start; see {folder / SERVER_LOG}")


def in_words(counts: Counter[str]) -> str:
    problems, work = counts["problem"], counts["work"]
    return f"{problems:,} problem{'s' * (problems != 1)} and {work:,} piece{'s' * (work != 1)} of work"
