"""Point from a model's names to the workbook's cells that they stand for."""

import re

from stemwise.errors import quote
from stemwise.problem.model import Model

_QUOTED = re.compile(r"""(?<!\w)(?:'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+")""")


def with_cells(message: str, model: Model) -> str:
    """The message with its cell after each quoted name that has one: `'Timber used' (Plan!E9)`."""
    if not model.cells:
        return message
    cells: dict[str, str] = {}
    for name, cell in model.cells.items():
        cells[quote(name)] = "" if quote(name) in cells else f" ({cell})"  # Long names are cut, and can then be alike.
    return _QUOTED.sub(lambda found: found[0] + cells.get(found[0], ""), message)
