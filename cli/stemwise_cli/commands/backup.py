import os
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from stemwise.errors import StemwiseError
from stemwise_cli.terminal.text import printable


def backup(
    file: Annotated[Path, typer.Argument(help="The file to write. An earlier backup of that name is replaced.")],
    data_dir: Annotated[
        Path | None, typer.Option(help="The folder of `stemwise serve`, running or not; else STEMWISE_REDIS_URL.")
    ] = None,
) -> None:
    """Write every tenant's problems and work to one file. The service may go on running."""
    from stemwise.store.backup import is_backup, write_backup
    from stemwise_cli.supervisor.storage import in_words, open_store

    target = file.resolve()
    if not target.parent.is_dir():
        raise StemwiseError("invalid_request", f"{file}: no such folder")
    if target.exists() and not target.is_file():
        raise StemwiseError("invalid_request", f"{file} is not a plain file")
    if target.exists() and target.stat().st_size:
        with target.open("rb") as earlier:
            if not is_backup(earlier):
                raise StemwiseError("conflict", f"{file} exists and is not a backup; choose another name")
    with open_store(data_dir, create=False) as store, tempfile.TemporaryDirectory(dir=target.parent) as folder:
        draft = Path(folder, target.name)
        draft.touch(0o600)
        with draft.open("wb") as output:
            counts = write_backup(store, output)
            output.flush()
            os.fsync(output.fileno())
        draft.replace(target)
    print(printable(f"Wrote {in_words(counts)} to {file}"))
