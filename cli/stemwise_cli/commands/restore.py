from pathlib import Path
from typing import Annotated

import typer


def restore(
    file: Annotated[Path, typer.Argument(help="A file that `stemwise backup` wrote.")],
    data_dir: Annotated[
        Path | None, typer.Option(help="The folder of `stemwise serve`, running or not; else STEMWISE_REDIS_URL.")
    ] = None,
) -> None:
    """Add a backup's problems and work to a store. Nothing that the store already holds is changed."""
    from stemwise.store.backup import check_backup, restore_backup
    from stemwise_cli.supervisor.storage import in_words, open_store

    with file.open("rb") as backup:
        check_backup(backup)
        with open_store(data_dir, create=True) as store:
            counts = restore_backup(store, backup)
    left = f"; {counts['present']:,} more were there already, and are left as they are" if counts["present"] else ""
    print(f"Restored {in_words(counts)}{left}")
