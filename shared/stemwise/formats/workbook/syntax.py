"""Parse Excel's formulas, as a file spells them, into trees. Nothing here is ever run as code."""

import re
from dataclasses import dataclass

from stemwise.errors import quote
from stemwise.formats.workbook.addresses import COLUMNS, ROWS, column_letters, column_number
from stemwise.formats.workbook.values import LONGEST_TEXT, Constant, Error, Unreadable

_DEEPEST = 100  # Excel stops at 64 functions within each other.
_CELL, _COLUMN, _ROW = r"\$?[A-Za-z]{1,3}\$?[0-9]{1,7}", r"\$?[A-Za-z]{1,3}", r"\$?[0-9]{1,7}"
_TOKEN = re.compile(
    rf"""(?P<space>\s*+)(?:
        (?P<symbol><=|>=|<>|[-+*/^&=<>%(),;:@{{}}])
      | "(?P<text>(?:[^"]|"")*+)"
      | (?:(?P<sheet>'(?:[^']|'')++'|\#REF|(?:\[[^][]*+\])?[\w.]*+(?::[\w.]++)?)!)?
        (?: (?P<area>{_CELL}(?::{_CELL})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW})(?![\w.(!\[?])
          | (?P<error>\#(?:N/A|DIV/0!|NAME\?|[A-Z_]++!))
          | (?P<number>(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?)
          | (?P<call>(?:[^\W\d]|\\)[\w.]*+)\(
          | (?P<table>(?:(?:[^\W\d]|\\)[\w.]*+)?\[(?:'.|[^]['] |\[(?:'.|[^]['])*+\])*+\])
          | (?P<name>(?:[^\W\d]|\\)[\w.?\\]*+)
        )
      | (?P<end>\Z)
      | (?P<stray>.)
    )""",
    re.VERBOSE | re.DOTALL,
)
_CORNER = re.compile(r"(?:(\$?)([A-Z]+))?(?:(\$?)([0-9]+))?")
_TABLE_PART = re.compile(r"\[((?:'.|[^]['])*+)\]|([^][,:\s][^][,:]*+)", re.DOTALL)
_LEVELS = {**dict.fromkeys(("=", "<>", "<", ">", "<=", ">="), 0), "&": 1, "+": 2, "-": 2, "*": 3, "/": 3, "^": 4}

Edge = tuple[int, bool]
"""A row or a column, and whether it moves when the formula is copied."""


@dataclass(slots=True)
class Literal:
    value: Constant


@dataclass(slots=True)
class Matrix:
    rows: list[list[Constant]]


@dataclass(slots=True)
class Reference:
    """`sheet` is None for the formula's own. It can be a run of sheets, `Jan:Dec`, or of another file, `[1]Costs`."""

    sheet: str | None
    top: Edge
    left: Edge
    bottom: Edge
    right: Edge


@dataclass(slots=True)
class Name:
    sheet: str | None
    name: str


@dataclass(slots=True)
class TablePart:
    """`Sales[[#This Row],[Jan]:[Mar]]` has the item `#this row` and 2 columns. In a table, `table` can be empty."""

    sheet: str | None
    table: str
    items: list[str]
    columns: list[str]


@dataclass(slots=True)
class Call:
    """Also the operators on references, under the names `:`, `,` and a space."""

    function: str
    arguments: list["Node"]


@dataclass(slots=True)
class Operation:
    """Operators of one precedence between operands, from left to right, so that a long sum is not a deep tree."""

    operators: list[str]
    operands: list["Node"]


Node = Literal | Matrix | Reference | Name | TablePart | Call | Operation

OMITTED = Literal(None)
"""An argument that is left empty."""


def parse(text: str) -> Node:
    """A formula, with or without its `=`. References joined by commas need no brackets."""
    if len(text) > LONGEST_TEXT:
        raise Unreadable("the formula is longer than Excel allows")
    parser = _Parser(text.strip().removeprefix("="))
    tree = parser.union(0)
    parser.expect("")
    return tree


def shifted(text: str, rows: int, columns: int) -> str:
    """The formula as Excel would copy it so far down and to the right."""

    def corner(spelt: str) -> str:
        parts = _CORNER.fullmatch(spelt)
        assert parts
        fixed_column, letters, fixed_row, digits = parts.groups("")
        if letters and not fixed_column:
            letters = column_letters((column_number(letters) + columns) % COLUMNS)
        if digits and not fixed_row:
            digits = str((int(digits) + rows - 1) % ROWS + 1)
        return fixed_column + letters + fixed_row + digits

    def token(found: re.Match[str]) -> str:
        if found["area"] is None or _reference(None, found["area"]) is None:
            return found[0]
        return found[0].removesuffix(found["area"]) + ":".join(map(corner, found["area"].upper().split(":")))

    return _TOKEN.sub(token, text) if (rows or columns) and len(text) <= LONGEST_TEXT else text


def _reference(sheet: str | None, area: str) -> Reference | None:
    """None for a name that only looks like a cell, as it lies beyond the last one."""
    edges: list[Edge] = []
    first, _, last = area.upper().partition(":")
    for corner, row, column in ((first, 1, 0), (last, ROWS, COLUMNS - 1)):
        if not corner:
            edges += edges
            break
        parts = _CORNER.fullmatch(corner)
        assert parts
        fixed_column, letters, fixed_row, digits = parts.groups()
        edges.append((int(digits), not fixed_row) if digits else (row, False))
        edges.append((column_number(letters), not fixed_column) if letters else (column, False))
        if not 0 < edges[-2][0] <= ROWS or edges[-1][0] >= COLUMNS:
            return None
    return Reference(sheet, *edges)


def _table_part(sheet: str | None, text: str) -> TablePart:
    table, _, inner = text[:-1].partition("[")
    items = ["#this row"] if inner.startswith("@") else []
    inner = inner.removeprefix("@")
    parts = [inner] * bool(inner)
    if inner.lstrip().startswith("["):
        parts = [bracketed or bare.strip() for bracketed, bare in _TABLE_PART.findall(inner)]
    items += [part.lower() for part in parts if part.startswith("#")]
    return TablePart(sheet, table, items, [re.sub("'(.)", r"\1", part) for part in parts if not part.startswith("#")])


def _grouped(operators: list[str], operands: list[Node]) -> Node:
    if not operators:
        return operands[0]
    loosest = min(_LEVELS[operator] for operator in operators)
    cuts = [index for index, operator in enumerate(operators) if _LEVELS[operator] == loosest]
    if len(cuts) < len(operators):
        spans = zip([-1, *cuts], [*cuts, len(operators)], strict=True)
        operands = [_grouped(operators[start + 1 : end], operands[start + 1 : end + 1]) for start, end in spans]
    return Operation([operators[cut] for cut in cuts], operands)


class _Parser:
    def __init__(self, text: str) -> None:
        self._tokens = _TOKEN.finditer(text)
        self._take()

    def _take(self) -> None:
        self._token = next(self._tokens)
        self._kind = self._token.lastgroup
        self._symbol = "" if self._kind == "end" else self._token["symbol"]

    def _skips(self, symbol: str) -> bool:
        if found := self._symbol == symbol:
            self._take()
        return found

    def _fault(self) -> Unreadable:
        rest = self._token.string[self._token.start() :].strip()
        return Unreadable(f"the formula cannot be read from {quote(rest)} on" if rest else "the formula is cut short")

    def expect(self, symbol: str) -> None:
        if self._symbol != symbol:
            raise self._fault()
        if symbol:
            self._take()

    def union(self, depth: int) -> Node:
        parts = [self._expression(depth)]
        while self._skips(","):
            parts.append(self._expression(depth))
        return parts[0] if len(parts) == 1 else Call(",", parts)

    def _expression(self, depth: int) -> Node:
        if depth > _DEEPEST:
            raise Unreadable(f"the formula is nested more than {_DEEPEST} levels deep")
        operators, operands = [], [self._operand(depth)]
        while self._symbol in _LEVELS:
            operators.append(self._symbol)
            self._take()
            operands.append(self._operand(depth))
        return _grouped(operators, operands)

    def _operand(self, depth: int) -> Node:
        """In Excel a sign binds more tightly than a power: -2^2 is 4."""
        signs = []
        while self._symbol in ("+", "-", "@"):
            signs.append(self._symbol)
            self._take()
        overlapping, corners = [], [self._primary(depth)]
        while True:
            joined = self._skips(":")
            if not joined:
                overlapping.append(corners[0] if len(corners) == 1 else Call(":", corners))
                if not (self._token["space"] and self._kind in ("area", "name", "table")):
                    break
                corners = []
            corners.append(self._primary(depth))
        node = overlapping[0] if len(overlapping) == 1 else Call(" ", overlapping)
        if "@" in signs:
            node = Call("SINGLE", [node])
        if "-" in signs:
            node = Operation(["*"], [Literal((-1.0) ** signs.count("-")), node])
        percents = 0
        while self._skips("%"):
            percents += 1
        return Operation(["/"] * percents, [node, *[Literal(100.0)] * percents]) if percents else node

    def _primary(self, depth: int) -> Node:
        if self._skips("("):
            inner = self.union(depth + 1)
            self.expect(")")
            return inner
        if self._skips("{"):
            return self._matrix()
        if self._kind not in ("call", "area", "name", "table"):
            return Literal(self._constant())
        kind, spelt, sheet = self._kind, self._token[self._kind], self._token["sheet"]
        self._take()
        if sheet and sheet.startswith("'"):
            sheet = sheet[1:-1].replace("''", "'")
        if sheet == "#REF":
            return Literal(Error("#REF!", "it refers to a sheet that was deleted"))
        if kind == "area":
            return _reference(sheet, spelt) or Name(sheet, spelt)
        if kind == "table":
            return _table_part(sheet, spelt)
        if kind == "name":
            return Literal(spelt.upper() == "TRUE") if spelt.upper() in ("TRUE", "FALSE") else Name(sheet, spelt)
        arguments: list[Node] = []
        while self._symbol != ")" or arguments:
            arguments.append(OMITTED if self._symbol in (",", ")") else self._expression(depth + 1))
            if not self._skips(","):
                break
        self.expect(")")
        function = spelt.upper().removeprefix("_XLFN.").removeprefix("_XLWS.")
        return Call(function if sheet is None else f"{sheet}!{function}", arguments)

    def _constant(self) -> Constant:
        spelt = self._token[self._kind or 0]
        value: Constant
        if self._kind == "number" and float(spelt) < 1e308:
            value = float(spelt)
        elif self._kind == "text":
            value = spelt.replace('""', '"')
        elif self._kind == "error":
            value = Error(spelt, "it refers to cells that were deleted" if spelt == "#REF!" else "")
        elif spelt.upper() in ("TRUE", "FALSE"):
            value = spelt.upper() == "TRUE"
        else:
            raise self._fault()
        self._take()
        return value

    def _matrix(self) -> Matrix:
        rows: list[list[Constant]] = [[]]
        while True:
            negative = self._skips("-")
            value = self._constant()
            rows[-1].append(-value if negative and isinstance(value, float) else value)
            if self._skips(";"):
                rows.append([])
            elif not self._skips(","):
                break
        if len({len(row) for row in rows}) > 1:
            raise self._fault()
        self.expect("}")
        return Matrix(rows)
