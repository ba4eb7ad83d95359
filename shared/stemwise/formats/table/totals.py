"""Tell a column of totals from a variable's, by its formulas or its numbers, and find the plan that it adds up.

A sheet that was built for a solver has each row's value at some plan, mostly just before the senses. As a variable,
that column would offer the whole plan again, free of the bounds.
"""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from stemwise.errors import StemwiseError, quote
from stemwise.formats.grid.cells import Row
from stemwise.formats.grid.numbers import Numbers
from stemwise.formats.table import synonyms
from stemwise.formats.table.layout import ROWS_SEARCHED, Layout
from stemwise.formats.table.words import BOUND_ROWS, OBJECTIVE_SENSES, folded, has_number, likeness, row_role

_Floats = NDArray[np.float64]
_REFERENCE = re.compile(r"(?<![\w!.$])\$?([A-Z]{1,3})\$?(\d{1,7})(?::\$?([A-Z]{1,3})\$?(\d{1,7}))?(?![\w(!])")
_PRODUCT = re.compile(r"SUMPRODUCT\(|MMULT\(", re.IGNORECASE)
_MOST_PLANS = 20
_WIDEST = 500
_LARGER, _FAR_LARGER = 2, 8
_EXACT = 1e-9
_ROUNDED = 0.005  # Totals that were saved as they are shown are right to this share at least.


def set_totals_aside(tables: list[Layout], warnings: list[str]) -> None:
    """Move the columns of totals and of slack to `ignored`, and note the rows that hold their plan."""
    plans = [(table, row) for table in tables for row in _plan_rows(table)][:_MOST_PLANS]
    tables = [table for table in tables if "sense" in table.roles and table.variables]
    counts = Counter(likeness(name) for table in tables for name in table.variables.values()) if tables[1:] else {}
    unshared = {name for name, count in counts.items() if count == 1}
    for table in tables:
        _Search(table, plans, unshared, warnings).run()


def _plan_rows(table: Layout) -> Iterator[Row]:
    for row in [*table.body, *table.above]:
        open_ = not table.sense(row) and row_role(table.label(row)) not in BOUND_ROWS
        if open_ and any(has_number(row, column) for column in row.cells if column in table.variables):
            yield row


class _Search:
    def __init__(self, table: Layout, plans: list[tuple[Layout, Row]], unshared: set[str], warnings: list[str]) -> None:
        """`unshared` are the headings that only one of several tables has."""
        self._table, self._plans, self._unshared, self._warnings = table, plans, unshared, warnings
        self._rows = [row for row in table.body if table.sense(row)][:ROWS_SEARCHED]
        self._constraints = np.array([table.sense(row) not in OBJECTIVE_SENSES for row in self._rows], dtype=bool)
        self._numbers = Numbers(table.sheet, self._rows)
        self._bounded = table.bounded()
        self._columns: dict[int, _Floats] = {}

    def run(self) -> None:
        table = self._table
        open_ = [column for column in table.variables if not table.header.text(column).startswith("`")]
        unread = [column for column in sorted(table.ignored) if column > table.roles["name"]][:5]
        strays = sorted(table.strays)[:5]
        for column in [*unread, *strays, *reversed(open_[-20:]), *open_[:-20][:2]] if table.sheet.formulas else ():
            if self._by_formulas(column):
                self._drop(column)
        open_ = [column for column in open_ if column in table.variables and column not in self._bounded]
        if len(table.variables) > _WIDEST or not self._rows:
            return
        last = [column for column in sorted(table.variables)[-2:] if column in open_]
        for column in [*last[-1:], *strays]:
            if self._is_slack(column, {*last, *strays, *unread, *table.ignored} - {column}):
                self._drop(column)
        found = bool(table.ignored.intersection(last))
        ends = [min(table.variables), max(table.variables)]
        for column in dict.fromkeys([*unread, *strays, *(end for end in reversed(ends) if end in open_)]):
            if self._by_a_plan(column):
                self._drop(column)
                found = True
        for column in strays:
            if column in table.strays and self._by_numbers(column):
                self._drop(column)
                found = True
        column = max(table.variables)
        beside = not any(column < each < table.roles["sense"] and self._filled(each) for each in unread)
        if column in open_ and beside and (not found or column == ends[1]) and self._by_numbers(column):
            self._drop(column)

    def _drop(self, column: int) -> None:
        if set(self._table.variables) != {column}:
            self._table.variables.pop(column, None)
            self._table.strays.pop(column, None)
            self._table.ignored.add(column)

    def _by_formulas(self, column: int) -> bool:
        """Whether most of the column adds up its own row, alone or times another row."""
        table, sheet = self._table, self._table.sheet
        rows = [row for row in self._rows if column in row.cells][:20]
        formulas = [(row, text) for row in rows if (text := sheet.formulas.get(sheet.position(row.number, column)))]
        if 2 * len(formulas) <= len(rows):
            return False
        others = [each for each in table.variables if each != column][:_WIDEST]
        adding, plans = 0, set()
        for row, text in formulas:
            areas = list(self._areas(text))
            own = {
                at
                for top, left, bottom, right in areas
                if top == bottom == row.number
                for at in others
                if left <= at <= right
            }
            plan = {
                top
                for top, left, bottom, right in areas
                if top == bottom != row.number and any(left <= at <= right for at in own)
            }
            alike = any(_PRODUCT.search(sheet.formulas.get(sheet.position(row.number, at), "")) for at in others)
            summed = len(own) == len(others) > 1 and re.fullmatch(r"SUM\([^()]*\)", text, re.IGNORECASE)
            if (
                summed
                or (len(own) > 1 and plan)
                or (_PRODUCT.search(text) and (own or (not alike and self._is_last(column))))
            ):
                adding += 1
                plans |= plan
        if 2 * adding <= len(rows):
            return False
        for other, row in self._plans:
            if other.sheet.name == sheet.name and row.number in plans:
                other.plans.add(row.number)
        return True

    def _is_last(self, column: int) -> bool:
        return column >= max(self._table.variables) and column not in self._bounded

    def _areas(self, formula: str) -> Iterator[tuple[int, int, int, int]]:
        """Top, left, bottom and right of each range of this sheet that the formula names."""
        for letters, number, last_letters, last_number in _REFERENCE.findall(formula[:8192].upper())[:_WIDEST]:
            corners = [(letters, number), (last_letters or letters, last_number or number)]
            first, last = (
                self._table.sheet.position(int(row), sum((ord(c) - 64) * 26**i for i, c in enumerate(name[::-1])) - 1)
                for name, row in corners
            )
            yield *first, *last

    def _values(self, column: int | None) -> _Floats:
        """NaN where there is no number."""
        if column is None:
            return np.full(len(self._rows), np.nan)
        if column not in self._columns:
            self._columns[column] = np.array([_number(self._numbers, row, column) for row in self._rows])
        return self._columns[column]

    def _filled(self, column: int) -> bool:
        """Whether the column has a number for every constraint, as totals do."""
        given = ~np.isnan(self._values(column))
        return bool(given[self._constraints].all() and given.any())

    def _parts(self, column: int) -> tuple[list[int], _Floats, _Floats, _Floats]:
        """The other variables, and in the rows where the column has a number: their matrix, it, and the limits."""
        others = [each for each in self._table.variables if each != column]
        given = ~np.isnan(self._values(column))
        matrix = np.nan_to_num(np.array([self._values(each) for each in others]).reshape(-1, len(given)).T)
        return others, matrix[given], self._values(column)[given], self._values(self._table.roles.get("limit"))[given]

    def _is_slack(self, column: int, totals: set[int]) -> bool:
        limits, values = self._values(self._table.roles.get("limit")), self._values(column)
        rows = self._constraints
        if rows.sum() < 2 or not np.isnan(values[~rows]).all() or not np.nan_to_num(values).any():
            return False
        return any(_near(abs(limits - self._values(each))[rows], abs(values[rows])) for each in totals)

    def _by_a_plan(self, column: int) -> bool:
        """Whether the column is the other columns times a row that has no sense."""
        others, matrix, totals, _ = self._parts(column)
        if not others or not self._filled(column):
            return False
        names, own = [likeness(self._table.variables[each]) for each in others], self._table.variables.get(column, "")
        for table, row in self._plans:
            numbers = Numbers(table.sheet, table.body)
            plan = {likeness(name): _number(numbers, row, at) for at, name in table.variables.items()}
            if own and not np.isnan(plan.get(likeness(own), np.nan)):
                continue  # It has a value of its own.
            values = np.nan_to_num([plan.get(name, 0.0) for name in names])
            if _near(matrix @ values, totals) and (len(totals) > 1 or not own) and (totals.any() or not values.any()):
                table.plans.add(row.number)
                return True
        return False

    def _by_numbers(self, column: int) -> bool:
        """Whether some plan gives these totals. A doubt is left to the user, and the column stays a variable."""
        table = self._table
        others, matrix, totals, limits = self._parts(column)
        if not others or not self._filled(column) or len(totals) < 2:
            return False
        if not totals.any():
            return len(totals) == len(self._rows) or column in table.strays
        heading, fit = table.header.text(column), _Fit(matrix, totals, limits)
        hinted = not synonyms.TOTALS.keys().isdisjoint(re.findall(r"\w+", folded(heading)))
        hinted = hinted or (fit.size >= _FAR_LARGER and likeness(heading) in self._unshared)
        if column in table.strays:
            return fit.fits and (fit.checked or (fit.size >= _LARGER and (hinted or fit.binding > 0)))
        if fit.fits and (fit.confirms_a_hint() if hinted else len(others) > 1 and fit.is_a_whole_plan()):
            return True
        if (hinted and fit.size >= _LARGER) or (len(others) > 1 and fit.is_doubtful()):
            self._warnings.append(
                f"{table.sheet.place(table.header, column)}: {quote(heading)} was read as a variable, but its numbers "
                f"could be the totals of the other {table.sheet.column_word}s at some plan; if they are, head it "
                "`total`, and if not, put its name in `backticks`"
            )
        return False


class _Fit:
    """The plan whose totals come nearest to a column, and how much the column looks like totals."""

    def __init__(self, matrix: _Floats, totals: _Floats, limits: _Floats) -> None:
        largest = abs(matrix).max(axis=1)
        scale = np.maximum(largest, abs(totals)) + 1e-300
        plan, _, rank, _ = np.linalg.lstsq(matrix / scale[:, None], totals / scale)
        self.fits = _near(matrix @ plan, totals)
        self.exact = bool(np.all(abs(matrix @ plan - totals) <= _EXACT * scale))
        self.checked = bool(len(totals) > rank)  # With no more rows than variables, any column has such a plan.
        self.rows, self.units = len(totals), float(plan.sum())
        self.positive = bool(np.all(plan >= -_ROUNDED * abs(plan).max()))
        self.mixed = int((plan > _ROUNDED * abs(plan).max()).sum()) > 1
        # How many times the other coefficients the column is, in the rows whose coefficients have one sign.
        rows = ((matrix >= 0).all(axis=1) | (matrix <= 0).all(axis=1)) & (largest > 1e-100)
        ratios = (totals * np.sign(matrix.sum(axis=1)))[rows] / largest[rows]
        self.size = float(ratios.min()) if len(ratios) > 1 else 0.0
        self.binding = int(((totals == limits) & (limits != 0)).sum())
        self.near_a_limit = bool(np.any((abs(totals) >= abs(limits) / 2) & (limits != 0)))

    def confirms_a_hint(self) -> bool:
        if self.checked and self.units > 1.5 and (self.exact or self.size >= _LARGER):
            return True
        return self.size >= (_LARGER if self.near_a_limit else _FAR_LARGER) or self.is_a_whole_plan()

    def is_a_whole_plan(self) -> bool:
        """A variable may be a bundle of others, such as a table with four chairs, but one unit of it is no plan."""
        if self.checked and self.positive and self.units >= 3:
            many = self.exact and self.units >= 10
            if (self.mixed and (self.near_a_limit or many)) or (self.binding and self.units >= 5):
                return True
        if self.size >= _LARGER and self.binding > 1:
            return True
        return self.size >= _FAR_LARGER and self.near_a_limit and self.rows > 2

    def is_doubtful(self) -> bool:
        bundle = self.checked and self.exact and self.positive and self.mixed
        return bundle or (self.fits and self.size >= (_LARGER if self.near_a_limit else _FAR_LARGER))


def _number(numbers: Numbers, row: Row, column: int) -> float:
    with suppress(StemwiseError):  # The reader reports it, if the column is read.
        if (value := numbers.at(row, column)) is not None and abs(value) < 1e100:
            return value
    return np.nan


def _near(exact: _Floats, shown: _Floats) -> bool:
    """Whether `shown` may be `exact`, rounded."""
    steps = [10.0 ** -len(f"{value:.8f}".rstrip("0").partition(".")[2]) for value in shown]
    slack = np.minimum(steps, _ROUNDED * abs(shown)) + _EXACT * (abs(shown) + abs(shown).max())
    return bool(np.all(abs(exact - shown) <= slack))
