"""`stemwise convert`: write a model in another format."""

import gzip
import secrets
import shutil
import sys
from pathlib import Path
from typing import Annotated

import typer

from stemwise_cli import options as shared


def convert(
    source: Annotated[Path, typer.Argument(help="A JSON, YAML, LP, MPS, MOP, VLP, CSV or xlsx file, or - for stdin.")],
    target: Annotated[Path, typer.Argument(help="A .json, .yaml, .lp, .mps, .csv or .xlsx file, or - for stdout.")],
    format: Annotated[str | None, typer.Option(help="The source's format, if its name does not show it.")] = None,
    to: Annotated[str | None, typer.Option(help="The target's format, if its name does not show it.")] = None,
    objective: Annotated[
        list[str] | None,
        typer.Option(help="Add an objective: min: or max: and a row, a variable, a formula or a cell."),
    ] = None,
    encoding: Annotated[str | None, typer.Option(help="The source's encoding, such as windows-1250.")] = None,
    decimal: Annotated[str | None, typer.Option(help="The source's decimal mark: point or comma.")] = None,
    drop_objective: shared.DropObjectives = None,
    sheet: shared.Sheet = None,
    variable_cells: shared.VariableCells = None,
    constraint: shared.Constraints = None,
    single_objective: Annotated[
        str | None, typer.Option(metavar="NAME", help="Write only this objective, for solvers that read no more.")
    ] = None,
) -> None:
    """Write a model in another format, keeping its meaning. Either file may be gzipped (.gz)."""
    from stemwise.errors import StemwiseError, quote
    from stemwise.formats.detection import format_of
    from stemwise.formats.reading import read_model
    from stemwise.formats.writing import WRITTEN_FORMATS, write_model, written_format
    from stemwise.limits import Limits

    if not (wanted := to or format_of(target.name)):
        raise StemwiseError(
            "unsupported",
            f"{quote(str(target))} does not show a format; give --to, one of {', '.join(WRITTEN_FORMATS)}",
        )
    wanted, limits = written_format(wanted), Limits()
    with sys.stdin.buffer if str(source) == "-" else source.open("rb") as stream:
        data = stream.read(limits.max_upload_bytes + 1)
    model = read_model(
        data,
        format=format,
        filename=source.name,
        encoding=encoding,
        decimal=decimal,
        limits=limits,
        **shared.model_options(objective, drop_objective, sheet, variable_cells, constraint),
    )
    warnings = list(model.warnings)
    data = write_model(model, wanted, warnings=warnings, single_objective=single_objective)
    for warning in warnings:
        typer.echo(f"warning: {warning}", err=True)
    if str(target) == "-":
        typer.echo(data, nl=False)
    else:
        _save(target, gzip.compress(data, 6, mtime=0) if target.suffix.lower() == ".gz" else data)


def _save(target: Path, data: bytes) -> None:
    """A file that is already there is replaced only by a whole one."""
    if target.exists() and not target.is_file():  # A pipe or a device is written to, never replaced.
        target.write_bytes(data)
        return
    real = target.resolve()
    draft = real.with_name(f".stemwise-{secrets.token_hex(8)}")
    try:
        draft.write_bytes(data)
        if real.exists():
            shutil.copymode(real, draft)
        draft.replace(real)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(target)) from None
    finally:
        if draft.exists():
            draft.unlink()
