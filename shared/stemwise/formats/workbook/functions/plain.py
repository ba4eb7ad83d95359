"""The functions that take only plain values, never variables. formualizer calculates them, one call at a time.

It is given no formula of the user's: only a name from the lists here, and values. Its IPMT and PPMT are left out,
as they are wrong for payments at the start of a period, and so are GCD and LCM, which fail on ranges.
"""

import threading
from datetime import date, datetime, time, timedelta
from functools import cache, partial
from typing import Any

from stemwise.formats.workbook.arrays import Array, Range, Ranges, Value
from stemwise.formats.workbook.functions.numeric import dense, elements
from stemwise.formats.workbook.functions.registry import function
from stemwise.formats.workbook.operators import joined
from stemwise.formats.workbook.scope import Scope
from stemwise.formats.workbook.terms import Term
from stemwise.formats.workbook.values import Error, Failure, Scalar, Unreadable, text

_OF_VALUES = """
    ROUND ROUNDUP ROUNDDOWN INT TRUNC MOD QUOTIENT SIGN EVEN ODD ISEVEN ISODD MROUND CEILING CEILING.MATH FLOOR
    FLOOR.MATH ASIN ACOS ATAN ATAN2 SINH COSH TANH FACT COMBIN PMT PV FV NPER RATE EFFECT NOMINAL SLN SYD
    NORM.DIST NORMDIST NORM.INV NORMINV NORM.S.DIST NORMSDIST NORM.S.INV NORMSINV EXPON.DIST STANDARDIZE
    LEFT RIGHT MID LEN TRIM UPPER LOWER PROPER FIND EXACT TEXT CHAR CODE ADDRESS
"""
_OF_DATES = "DATE YEAR MONTH DAY WEEKDAY WEEKNUM ISOWEEKNUM EDATE EOMONTH DAYS TIME HOUR MINUTE SECOND"
_OF_RANGES = {
    "MEDIAN GEOMEAN HARMEAN AVEDEV DEVSQ": "*x",
    "LARGE SMALL PERCENTILE PERCENTILE.INC QUARTILE QUARTILE.INC IRR": "av",
    "RANK RANK.EQ": "vgv",
    "CORREL COVAR COVARIANCE.P COVARIANCE.S SLOPE INTERCEPT": "aa",
    "FORECAST FORECAST.LINEAR": "vaa",
}
_ERRORS = {"Div": "#DIV/0!", "Na": "#N/A", "Num": "#NUM!", "Value": "#VALUE!"}
_EPOCH = datetime(1899, 12, 30)
_STEPS = 100
_LOCK = threading.Lock()


@cache
def _engine() -> Any:
    import formualizer

    settings = formualizer.EvaluationConfig()
    settings.enable_parallel = False
    engine = formualizer.Workbook(config=formualizer.WorkbookConfig(eval_config=settings, enable_changelog=False))
    engine.add_sheet("S")
    return engine


def _spelt(name: str, scope: Scope, value: Value) -> str:
    if isinstance(value, Ranges):
        value = Array([elements(scope, value)])
    if isinstance(value, Range | Array):
        array = value.array()
        rows = dense(scope, array) if array.rest is not None or not all(array.stored) else array.rows
        scope.workings.budget.spend(4 * len(rows) * len(rows[0]))
        lines = (",".join(_spelt(name, scope, "" if each is None else each) for each in row) for row in rows)
        return "{" + ";".join(lines) + "}"
    if isinstance(value, Term):
        raise Unreadable(
            f"{name} is applied to a value that depends on the variable cells, which Stemwise cannot optimise; "
            "use arithmetic, sums, lookups, MIN, MAX and ABS there"
        )
    if isinstance(value, Error):
        raise Failure(value)
    if isinstance(value, str):
        scope.workings.budget.spend(len(value) // 10)
        return '"' + value.replace('"', '""') + '"'
    return repr(value or 0.0 if not isinstance(value, bool) else value).upper()


def _calculate(name: str, scope: Scope, *arguments: Value) -> Scalar:
    scope.workings.budget.spend(_STEPS)
    if name in _OF_DATES.split() and scope.workings.book.conventions.epoch != _EPOCH:
        raise Unreadable(f"{name} is not calculated in a workbook that counts its dates from 1904")
    if arguments[0] is None and name in ("LEFT", "RIGHT", "MID", "LEN", "TRIM", "UPPER", "LOWER", "PROPER", "EXACT"):
        arguments = ("", *arguments[1:])
    formula = f"={name}({','.join(_spelt(name, scope, value) for value in arguments)})"
    with _LOCK:
        engine = _engine()
        try:
            engine.set_formula("S", 1, 1, formula)
            result = engine.evaluate_cell("S", 1, 1)
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException:  # A panic in its native code is no `Exception`.
            _engine.cache_clear()
            result = None
    if isinstance(result, dict) and result.get("kind") in _ERRORS:
        return Error(_ERRORS[result["kind"]])
    if isinstance(result, date | time):
        if isinstance(result, time):
            result = datetime.combine(_EPOCH, result)
        result = (result if isinstance(result, datetime) else datetime.combine(result, time())) - _EPOCH
    if isinstance(result, timedelta):
        return result / timedelta(days=1)
    if not isinstance(result, str | int | float):
        raise Unreadable(f"{name} could not be calculated for these values")
    return result if isinstance(result, str | bool) else float(result)


for _names, _kinds in {_OF_VALUES: "*v", _OF_DATES: "*v", **_OF_RANGES}.items():
    for _name in _names.split():
        function(_name, _kinds)(partial(_calculate, _name))


@function("CONCATENATE", "*v")
def _concatenate(scope: Scope, *values: Scalar) -> str:
    return joined([text(value) for value in values])


@function("CONCAT", "*a")
def _concat(scope: Scope, *grids: Range | Array) -> str:
    return joined([text(each) for cells in grids for each in elements(scope, cells.array())])
