"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

ModelFile = Annotated[
    Path, typer.Argument(metavar="FILE", help="The model: JSON, YAML, LP, MPS, MOP, VLP, CSV or xlsx.")
]
Url = Annotated[
    str | None, typer.Option(envvar="STEMWISE_URL", help="A running service. Without it, a private one is started.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON, and nothing else.")]
Format = Annotated[str | None, typer.Option(help="The file's format, where its name does not tell.")]
Objectives = Annotated[
    list[str] | None,
    typer.Option("--objective", metavar="SENSE:WHAT", help="Add a row, a variable or a formula as an objective."),
]
Encoding = Annotated[str | None, typer.Option(help="The file's text encoding, where it is ambiguous.")]
Decimal = Annotated[str | None, typer.Option(metavar="point|comma", help="The decimal mark, where it is ambiguous.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="The time limit for each solve.")]
Gap = Annotated[float, typer.Option(help="The relative gap at which an integer solve may stop.")]
Worst = Annotated[bool, typer.Option("--worst", help="Also find the worst value of each objective.")]
Port = Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on; 0 takes a free one.")]
Host = Annotated[str, typer.Option(help="The address to listen on.")]
