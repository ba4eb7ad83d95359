"""`stemwise template`: write a small model as a table, to fill in."""

from pathlib import Path
from typing import Annotated

import typer


def template(
    target: Annotated[
        Path | None,
        typer.Argument(help="An .xlsx or .csv file, or - for CSV on stdout.", show_default="stemwise-template.xlsx"),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it is there.")] = False,
) -> None:
    """Write a small model as a table, to write your own over."""
    from stemwise.errors import StemwiseError, quote
    from stemwise.formats.table.template import TEMPLATE_FORMATS, TEMPLATE_NAME, write_template

    target = target or Path(f"{TEMPLATE_NAME}.xlsx")
    if str(target) == "-":
        typer.echo(write_template("csv"), nl=False)
        return
    format = next((each for each in TEMPLATE_FORMATS if target.suffix.lower() == f".{each}"), None)
    if format is None:
        raise StemwiseError(
            "unsupported", f"a template's name ends in .xlsx or .csv, and {quote(str(target))} does not"
        )
    data = write_template(format)
    try:
        with target.open("wb" if force else "xb") as stream:
            stream.write(data)
    except FileExistsError:
        raise StemwiseError(
            "conflict", f"{quote(str(target))} is there already; give another name, or --force"
        ) from None
    typer.echo(f"Wrote {quote(str(target))}. Fill it in, and give it to `stemwise solve`.", err=True)
