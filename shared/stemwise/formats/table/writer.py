"""Write a linear model as a table."""

import math
import re
from collections.abc import Iterator, Sequence

from stemwise.errors import StemwiseError
from stemwise.formats.grid import csv_file, xlsx_writer
from stemwise.formats.ranking import ATTRIBUTES
from stemwise.formats.reshaping import entries
from stemwise.formats.source import listed
from stemwise.formats.spelling import types_of, unused_name
from stemwise.formats.table.words import cell_for
from stemwise.limits import ROW_COST, Limits
from stemwise.problem.model import Model

_Cell = str | float | None
_UNWRITABLE = re.compile(r'[\x00-\x08\x0b-\x1f]|(?<=") (?= *[,\n])')


def write_csv(model: Model, warnings: list[str]) -> bytes:
    cells = (len(model.variables) + ROW_COST + 10) * (len(model.constraints) + len(model.objectives) + 5)
    if cells > Limits().max_cells:
        raise StemwiseError(
            "too_large", f"as a table this model has {cells:,} cells, above STEMWISE_MAX_CELLS; write LP, MPS or JSON"
        )
    return csv_file.write_csv(_rows(model, warnings))


def write_xlsx(model: Model, warnings: list[str]) -> bytes:
    if (
        len(model.variables) + 12 > xlsx_writer.MOST_COLUMNS
        or len(model.constraints) + len(model.objectives) + 5 > xlsx_writer.MOST_ROWS
    ):
        raise StemwiseError(
            "unsupported",
            f"{len(model.variables):,} variables and {len(model.constraints):,} constraints do not fit on a sheet "
            f"of {xlsx_writer.MOST_COLUMNS:,} columns and {xlsx_writer.MOST_ROWS:,} rows; write LP, MPS or JSON",
        )
    return xlsx_writer.write_xlsx({"model": _rows(model, warnings)})


def _rows(model: Model, warnings: list[str]) -> Iterator[list[_Cell]]:
    tails: list[dict[str, _Cell]] = [
        {"sense": each.sense, "unit": each.unit and _cells([each.unit], warnings)[0], "constant": each.constant or None}
        | {field: getattr(each, field) for field in ATTRIBUTES}
        for each in model.objectives
    ]
    tails += map(_limits, model.row_lower.tolist(), model.row_upper.tolist())
    used = {"sense", "limit", *(role for tail in tails for role, cell in tail.items() if cell is not None)}
    roles = [role for role in ("sense", "limit", "lower", "upper", "unit", "constant", *ATTRIBUTES) if role in used]
    width, blanks = len(model.variables), [None] * len(roles)

    yield ["name", *_cells(model.variables, warnings, heading=True), *(role.replace("_", " ") for role in roles)]
    names = [*_cells([each.name for each in model.objectives], warnings), *_cells(model.constraints, warnings)]
    for name, row, tail in zip(names, [*entries(model.costs), *entries(model.matrix)], tails, strict=True):
        coefficients: list[_Cell] = [None] * width
        for column, value in row:
            coefficients[column] = value
        yield [name, *coefficients, *map(tail.get, roles)]
    yield ["lower", *("none" if value == -math.inf else value for value in model.lower.tolist()), *blanks]
    yield ["upper", *(None if value == math.inf else value for value in model.upper.tolist()), *blanks]
    yield ["type", *types_of(model), *blanks]
    if model.name:
        yield ["model", _cells([model.name], warnings)[0], *[None] * (width - 1), *blanks]


def _limits(lower: float, upper: float) -> dict[str, _Cell]:
    if lower == upper:
        return {"sense": "=", "limit": lower}
    if lower == -math.inf:
        return {"sense": "free"} if upper == math.inf else {"sense": "<=", "limit": upper}
    return (
        {"sense": ">=", "limit": lower} if upper == math.inf else {"sense": "between", "lower": lower, "upper": upper}
    )


def _cells(names: Sequence[str], warnings: list[str], *, heading: bool = False) -> list[str]:
    taken = set(names)
    changed = {name: unused_name(_UNWRITABLE.sub("_", name), taken) for name in names if _UNWRITABLE.search(name)}
    if changed:
        warnings.append(f"a cell cannot hold some characters of {listed(list(changed))}, which were written as `_`")
    return [cell_for(changed.get(name, name), heading=heading) for name in names]
