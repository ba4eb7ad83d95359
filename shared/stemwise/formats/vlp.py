"""Read the VLP format of Bensolve. Variables are named x1, x2, …, constraints c1, … and objectives f1, …."""

import math
from array import array
from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import coo_array, csr_array

from stemwise.errors import invalid_problem, quote
from stemwise.formats.reshaping import first_repeat
from stemwise.formats.source import Source, at_line, lines_of, listed
from stemwise.formats.spelling import sense_of
from stemwise.problem.model import Model, Objective, Vector

_NUMBERS_OF_TYPE = {"f": 0, "l": 1, "u": 1, "s": 1, "d": 2}
_CONES = "an ordering cone other than the usual one is not supported"
_UNSEEN_ALLOWED = 10_000


@dataclass
class _Entries:
    what: str
    height: int
    rows: "array[int]" = field(default_factory=lambda: array("i"))
    columns: "array[int]" = field(default_factory=lambda: array("i"))
    values: "array[float]" = field(default_factory=lambda: array("d"))
    lines: "array[int]" = field(default_factory=lambda: array("i"))

    def matrix(self, width: int) -> csr_array:
        places = np.asarray(self.rows), np.asarray(self.columns)
        matrix = coo_array((np.asarray(self.values), places), shape=(self.height, width)).tocsr()
        if matrix.nnz < len(self.values):
            raise at_line(self.lines[first_repeat(*places)], "this coefficient is a duplicate")
        return matrix


def read(source: Source) -> Model:
    reader = None
    ended = False
    for number, line in enumerate(lines_of(source.text(), short=True), 1):
        kind, *fields = line.lower().split() or ["c"]
        try:
            if kind.startswith("c"):
                continue
            if ended:
                raise ValueError("the file goes on after `e`")
            if reader is None:
                reader = _Reader(source, [kind, *fields])
            elif kind in ("e", "end"):
                ended = True
            else:
                reader.take(kind, fields, number)
        except ValueError as error:
            raise at_line(number, str(error), "unsupported" if str(error) == _CONES else "invalid_problem") from None
    if reader is None:
        raise invalid_problem("the file has no `p vlp` line")
    if not ended:
        source.warnings.append("the file has no `e` line; check that it was not cut short")
    return reader.model()


class _Reader:
    """Nothing is allocated for the sizes in the `p` line until the rest of the file has borne them out."""

    def __init__(self, source: Source, header: list[str]) -> None:
        if header[8:9] in (["cone"], ["dualcone"]):
            raise ValueError(_CONES)
        sense = sense_of(header[2]) if len(header) == 8 and header[:2] == ["p", "vlp"] else None
        if sense is None or not all(count.isdecimal() for count in header[3:]):
            raise ValueError("expected `p vlp`, min or max, and five counts: rows, columns, a, objectives, o")
        rows, self._width, self._claimed_a, objectives, self._claimed_o = (int(count[:30]) for count in header[3:])
        source.limits.check("constraints", rows)
        source.limits.check("variables", self._width)
        source.limits.check("objectives", objectives)
        source.limits.check("coefficients", self._claimed_a + self._claimed_o)
        self._source, self._sense = source, sense
        self._entries = {"a": _Entries("row", rows), "o": _Entries("objective", objectives)}
        self._bounds: dict[str, dict[int, tuple[float, float]]] = {"i": {}, "j": {}}
        self._count = 0

    def take(self, kind: str, fields: list[str], line: int) -> None:
        if kind in self._entries:
            if len(fields) != 3:
                raise ValueError(f"`{kind}` is followed by two indices and a number")
            entries = self._entries[kind]
            entries.rows.append(_index(entries.what, fields[0], entries.height))
            entries.columns.append(_index("column", fields[1], self._width))
            entries.values.append(_number(fields[2]))
            entries.lines.append(line)
            self._count += 1
            self._source.limits.check("coefficients", self._count)
        elif kind in self._bounds:
            self._bound(kind, fields)
        elif kind == "k":
            raise ValueError(_CONES)
        else:
            raise ValueError(f"a line starts with c, a, o, i, j or e, not {quote(kind)}")

    def _bound(self, kind: str, fields: list[str]) -> None:
        if len(fields) < 2 or _NUMBERS_OF_TYPE.get(fields[1]) != len(fields) - 2:
            raise ValueError(f"`{kind}` is followed by an index and one of: f, l VALUE, u VALUE, s VALUE, d LOW HIGH")
        what, size = ("row", self._entries["a"].height) if kind == "i" else ("column", self._width)
        index, values = _index(what, fields[0], size), [_number(text) for text in fields[2:]]
        bounds = values[0] if fields[1] in "lsd" else -math.inf, values[-1] if fields[1] in "usd" else math.inf
        if self._bounds[kind].setdefault(index, bounds) != bounds:
            raise ValueError(f"{what} {index + 1} already has other bounds")

    def model(self) -> Model:
        rows, costs, width = self._entries["a"], self._entries["o"], self._width
        if rows.height + width > _UNSEEN_ALLOWED + 2 * self._count + sum(map(len, self._bounds.values())):
            raise invalid_problem(
                f"the `p` line claims {rows.height:,} rows and {width:,} columns, but the file has far fewer",
            )
        warnings, variables = [], [f"x{number}" for number in range(1, width + 1)]
        if len(rows.values) < self._claimed_a or len(costs.values) < self._claimed_o:
            warnings.append("the `p` line counts more `a` or `o` lines than the file has; check that none is lost")
        if fixed := [name for index, name in enumerate(variables) if index not in self._bounds["j"]]:
            warnings.append(f"a column with no `j` line is fixed at 0: {listed(fixed)}")
        lower, upper = _filled(self._bounds["j"], width, (0.0, 0.0))
        row_lower, row_upper = _filled(self._bounds["i"], rows.height, (-math.inf, math.inf))
        return Model(
            name="",
            variables=variables,
            lower=lower,
            upper=upper,
            integer=np.zeros(width, dtype=bool),
            constraints=[f"c{number}" for number in range(1, rows.height + 1)],
            matrix=rows.matrix(width),
            row_lower=row_lower,
            row_upper=row_upper,
            objectives=[Objective(f"f{number}", self._sense) for number in range(1, costs.height + 1)],
            costs=costs.matrix(width),
            warnings=warnings,
        )


def _filled(given: dict[int, tuple[float, float]], size: int, default: tuple[float, float]) -> tuple[Vector, Vector]:
    bounds = np.array([given.get(index, default) for index in range(size)]).reshape(size, 2)
    return bounds[:, 0].copy(), bounds[:, 1].copy()


def _index(what: str, text: str, size: int) -> int:
    if not (text.isdecimal() and len(text) < 20 and 1 <= int(text) <= size):
        raise ValueError(f"there is no {what} {quote(text)}: the `p` line has {size:,}, counted from 1")
    return int(text) - 1


def _number(text: str) -> float:
    try:
        if not math.isnan(value := float(text)):
            return value
    except ValueError:
        pass
    raise ValueError(f"{quote(text)} is not a number")
