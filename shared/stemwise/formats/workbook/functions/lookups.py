"""The functions that find cells. What they find can depend on the variables; how they find it cannot."""

from collections.abc import Iterable
from functools import partial

from stemwise.formats.workbook.addresses import COLUMNS, ROWS, Area
from stemwise.formats.workbook.arrays import Array, Grid, Range, Ranges, Value, first, grid
from stemwise.formats.workbook.functions.matching import has_wildcards, matcher
from stemwise.formats.workbook.functions.registry import function
from stemwise.formats.workbook.scope import Scope
from stemwise.formats.workbook.syntax import OMITTED, Name, Node, Reference, TablePart, parse
from stemwise.formats.workbook.terms import Term
from stemwise.formats.workbook.values import (
    Error,
    Failure,
    Scalar,
    Unreadable,
    choice_on_variables,
    fixed,
    rank,
    text,
    truth,
    whole,
)

_EXACT, _OR_SMALLER, _OR_LARGER, _PATTERN = 0, -1, 1, 2


def _keys(line: Grid) -> Array:
    if line.height > 1 and line.width > 1:
        raise Failure("#N/A", "it looks a value up in a range that is not one row or one column")
    if (keys := line.array()).places(Term):
        raise choice_on_variables("the range that a value is looked up in")
    return keys


def _not_found(wanted: Scalar) -> Failure:
    return Failure("#N/A", f"it looks up {text(wanted)[:40]!r}, and does not find it")


def _search(scope: Scope, wanted: Scalar, line: Grid, mode: int, backwards: bool = False) -> int | None:
    """The place of the first match in a row or a column in any order, or of the nearest value on one side."""
    wanted, keys = fixed(wanted, "the value to look up"), _keys(line)
    if wanted is None:
        return None
    if mode == _PATTERN and isinstance(wanted, str) and has_wildcards(wanted):
        matches = matcher(wanted)
        found = [place for place, (_, key) in _ranked(scope, keys, 1) if matches(str(key))]
    else:
        target = rank(wanted)
        found = [row + column for row, column in keys.places(target)]
        if not found and mode in (_OR_SMALLER, _OR_LARGER):
            side = [each for each in _ranked(scope, keys, target[0]) if (each[1] > target) == (mode == _OR_LARGER)]
            nearest = (min if mode == _OR_LARGER else max)((key for _, key in side), default=None)
            found = [place for place, key in side if key == nearest]
    return found[-1 if backwards else 0] if found else None


def _ranked(scope: Scope, keys: Array, kind: int) -> list[tuple[int, tuple[int, float | str]]]:
    scope.workings.budget.spend(2 * keys.stored[0] * keys.stored[1])
    ranks = ((place, rank(key)) for place, key in enumerate(keys.elements()) if isinstance(key, float | str | bool))
    return [each for each in ranks if each[1][0] == kind]


def _bisect(scope: Scope, wanted: Scalar, line: Grid, descending: bool = False) -> int | None:
    """The last place that is not past the value, by halving as Excel does, whether or not the line is sorted."""
    wanted, keys = fixed(wanted, "the value to look up"), _keys(line)
    target = rank(0.0 if wanted is None else wanted)
    low, high, found = 0, max(keys.stored) - 1, None
    while low <= high:
        middle = (low + high) // 2
        for place in range(middle, high + 1):
            scope.workings.budget.spend(1)
            key = keys.at(place, 0) if keys.height > 1 else keys.at(0, place)
            if isinstance(key, float | str | bool) and (ranked := rank(key))[0] == target[0]:
                if ranked >= target if descending else ranked <= target:
                    found, low = place, place + 1
                break
        if low <= middle:
            high = middle - 1
    return found


@function("MATCH", "vav", 2)
def _match(scope: Scope, wanted: Scalar, line: Grid, kind: Scalar = 1.0) -> float:
    order = whole(kind, "the kind of match")
    place = _bisect(scope, wanted, line, order < 0) if order else _search(scope, wanted, line, _PATTERN)
    if place is None:
        raise _not_found(wanted)
    return place + 1.0


def _place(scope: Scope, wanted: Scalar, line: Grid, mode: Scalar, direction: Scalar) -> int | None:
    if (chosen := whole(mode, "the kind of match")) not in (_EXACT, _OR_SMALLER, _OR_LARGER, _PATTERN):
        raise Unreadable(f"the match mode {chosen} is not one that Stemwise can calculate")
    return _search(scope, wanted, line, chosen, whole(direction, "the kind of search") == -1)


@function("XMATCH", "vavv", 2)
def _xmatch(scope: Scope, wanted: Scalar, line: Grid, mode: Scalar = None, direction: Scalar = None) -> float:
    if (place := _place(scope, wanted, line, mode, direction)) is None:
        raise _not_found(wanted)
    return place + 1.0


@function("XLOOKUP", "vaanvv", 3)
def _xlookup(
    scope: Scope,
    wanted: Scalar,
    line: Grid,
    results: Grid,
    otherwise: Node = OMITTED,
    mode: Scalar = None,
    direction: Scalar = None,
) -> Value:
    down = line.width == 1 and line.height == results.height
    if not down and (line.height, line.width) != (1, results.width):
        raise Failure("#VALUE!", "its ranges differ in size")
    if (place := _place(scope, wanted, line, mode, direction)) is not None:
        return results.part(place, 0, 1, results.width) if down else results.part(0, place, results.height, 1)
    if otherwise is OMITTED:
        raise _not_found(wanted)
    return scope.evaluate(otherwise)


def _look_up(down: bool, scope: Scope, wanted: Scalar, table: Grid, line: Scalar, is_sorted: Scalar = True) -> Scalar:
    offset = whole(line, "the number of the column or row") - 1
    if not 0 <= offset < (table.width if down else table.height):
        raise Failure("#REF!" if offset > 0 else "#VALUE!", "its table has no column or row of that number")
    keys = table.part(0, 0, table.height, 1) if down else table.part(0, 0, 1, table.width)
    place = int(_match(scope, wanted, keys, float(truth(is_sorted, "the kind of match")))) - 1
    return table.at(place, offset) if down else table.at(offset, place)


function("VLOOKUP", "vavv", 3)(partial(_look_up, True))
function("HLOOKUP", "vavv", 3)(partial(_look_up, False))


@function("LOOKUP", "vaa", 2)
def _lookup(scope: Scope, wanted: Scalar, keys: Grid, results: Grid | None = None) -> Scalar:
    if results is None:
        return _look_up(keys.height >= keys.width, scope, wanted, keys, float(min(keys.height, keys.width)))
    if (place := int(_match(scope, wanted, keys)) - 1) >= max(results.height, results.width):
        raise Unreadable("the two ranges of its LOOKUP differ in size")
    return results.at(place, 0) if results.height > 1 else results.at(0, place)


@function("INDEX", "avvv", 2)
def _index(scope: Scope, table: Grid, *places: Scalar) -> Grid:
    row, column, area = (*(whole(place, "the position in INDEX") for place in places), 0, 0)[:3]
    if len(places) == 1 and table.height == 1:
        row, column = 0, row
    if not (0 <= row <= table.height and 0 <= column <= table.width and area in (0, 1)):
        raise Failure("#REF!", "its INDEX points outside the range")
    if isinstance(table, Array):
        scope.workings.budget.spend((1 if row else table.stored[0]) * (1 if column else table.stored[1]))
    return table.part(max(row - 1, 0), max(column - 1, 0), 1 if row else table.height, 1 if column else table.width)


def _area(value: Value) -> Area:
    if not isinstance(cells := grid(value), Range):
        raise Failure("#VALUE!", "it has a value where a reference belongs")
    return cells.area


@function("OFFSET", "gvvvv", 3)
def _offset(
    scope: Scope, start: Grid, down: Scalar, right: Scalar, height: Scalar = None, width: Scalar = None
) -> Range:
    area, what = _area(start), "the position in OFFSET"
    top, left = area.top + whole(down, what), area.left + whole(right, what)
    rows = area.height if height is None else whole(height, what)
    columns = area.width if width is None else whole(width, what)
    top, left = top + min(rows + 1, 0), left + min(columns + 1, 0)  # A negative size reaches back.
    bottom, last = top + abs(rows) - 1, left + abs(columns) - 1
    if not (0 < top <= bottom <= ROWS and 0 <= left <= last < COLUMNS):
        raise Failure("#REF!", "its OFFSET points outside the sheet")
    return Range(scope.workings, Area(area.sheet, top, left, bottom, last))


@function("INDIRECT", "vv")
def _indirect(scope: Scope, address: Scalar, a1: Scalar = True) -> Value:
    if not truth(a1, "the style of an address"):
        raise Unreadable("INDIRECT is read only with addresses in the A1 style")
    spelt = text(fixed(address, "the address in INDIRECT"))
    scope.workings.budget.spend(len(spelt))
    if not spelt or not isinstance(tree := parse(spelt), Reference | Name | TablePart):
        raise Failure("#REF!")
    found = Scope(scope.workings, scope.cell).evaluate(tree)
    return found if isinstance(found, Range) else Error("#REF!", f"INDIRECT finds no cells at {spelt[:40]!r}")


def _numbers_of(down: bool, scope: Scope, cells: Grid | None = None) -> Value:
    own = scope.workings.book.formulas(scope.cell[0]).get(scope.cell[1:])
    area = _area(cells) if cells else (own and own.array) or Area.of(scope.cell)
    start, count = (area.top, area.height) if down else (area.left + 1, area.width)
    scope.workings.budget.spend(count if scope.array else 1)
    numbers = [float(start + step) for step in range(count if scope.array else 1)]
    return Array([[each] for each in numbers] if down else [numbers])


function("ROW", "g", 0)(partial(_numbers_of, True))
function("COLUMN", "g", 0)(partial(_numbers_of, False))
function("ROWS", "a")(lambda scope, cells: float(cells.height))
function("COLUMNS", "a")(lambda scope, cells: float(cells.width))


@function("SINGLE", "x")
def _single(scope: Scope, value: Value) -> Scalar:
    """The operator `@`."""
    return scope.intersection(value) if isinstance(value, Range) else first(value)


@function("ANCHORARRAY", "g")
def _spill(scope: Scope, anchor: Grid) -> Range:
    """The operator `#`: all the cells that a formula spills into."""
    area = _area(anchor)
    formula = scope.workings.book.formulas(area.sheet).get((area.top, area.left))
    return Range(scope.workings, (formula and formula.array) or area)


@function(",", "*x")
def _union(scope: Scope, *parts: Value) -> Ranges:
    ranges = [each for part in parts for each in (part if isinstance(part, Ranges) else [part])]
    scope.workings.budget.spend_on_array(len(ranges), 1, 8)
    return Ranges(Range(scope.workings, _area(each)) for each in ranges)


def _edges(parts: Iterable[Value]) -> list[tuple[int, ...]]:
    edges = list(zip(*map(_area, parts), strict=True))
    if len(set(edges[0])) > 1:
        raise Failure("#VALUE!", "it joins cells of different sheets")
    return edges


@function(":", "*x")
def _span(scope: Scope, *corners: Value) -> Range:
    sheets, tops, lefts, bottoms, rights = _edges(corners)
    return Range(scope.workings, Area(sheets[0], min(tops), min(lefts), max(bottoms), max(rights)))


@function(" ", "*x")
def _overlap(scope: Scope, *parts: Value) -> Range:
    sheets, tops, lefts, bottoms, rights = _edges(parts)
    area = Area(sheets[0], max(tops), max(lefts), min(bottoms), min(rights))
    if area.height < 1 or area.width < 1:
        raise Failure("#NULL!", "the ranges that it intersects have no cell in common")
    return Range(scope.workings, area)
