"""Each formula, compiled at one point, gives at another what LibreOffice calculates there."""

import re

import numpy as np
import pytest

from stemwise.formats.reading import read_model
from stemwise.formats.workbook.writer import write_plan
from stemwise.limits import Limits
from stemwise.problem.evaluation import values_at
from tests.support.workbooks import needs_libreoffice, recalculated, saved_values, solver_workbook

pytestmark = needs_libreoffice


def formulas(text):
    return re.split(r"\s{2,}", text.strip())


SAVED, OTHER = [2.0, 3.0, 5.0], [1.25, 7.5, 0.375]
LINEAR = formulas("""
    B2+2*C2-D2/4  -B2*-3  +B2--C2  B2*10%  -2^2*B2  2^3^2*B2  (B2+1)*(3-1)-7  B2^1+C2^0  "2"*B2  SUM(B2:D2)
    SUM(B2,C2:D2,4)  SUM(2:2)  SUM(B2:C2 C1:D2)  SUM(A1:D2)  AVERAGE(A2:E2)  SUM(B2:INDEX(B2:D2,2))
    SUMPRODUCT(B2:D2,B3:D3)  SUMPRODUCT(B2:D2*B3:D3/2)  SUMPRODUCT(B2:D2,{1,-2,3})  SUMPRODUCT(2:2,3:3)
    SUMPRODUCT((B4:D4="a")*B2:D2)  SUMPRODUCT(--(B3:D3>15),B2:D2)  SUMPRODUCT(B2:D2*Data!B2:B4)
    SUMPRODUCT(MMULT(B2:D2,Data!B2:C4))  SUMPRODUCT(B2:D2,TRANSPOSE(Data!B2:B4))  SUM(Data:More!D9)+B2
    SUMIF(B4:D4,"A",B2:D2)  SUMIF(B3:D3,">=20",B2)  SUMIF(B4:D4,"<>a",B2:D2)  SUMIF(B1:D1,"t*",B2:D2)
    SUMIF(B3:D3,20,B2:D2)  SUMIF(B3:D3,"<"&D3,B2:D2)  SUMIFS(B2:D2,B4:D4,"a",B3:D3,">10")
    AVERAGEIF(B4:D4,"a",B2:D2)  AVERAGEIFS(B2:D2,B3:D3,">10")  COUNTIFS(B4:D4,"a",B3:D3,"<50")*B2  INDEX(B2:D2,2)
    INDEX(B1:D3,2,3)  SUM(INDEX(B1:D3,2,0))  INDEX(B2:D2,MATCH("two",B1:D1,0))  VLOOKUP("q",Data!A2:D4,4,FALSE)
    VLOOKUP(4.5,Data!B2:D4,3)  HLOOKUP("three",B1:D2,2,0)  LOOKUP(25,B3:D3,B2:D2)  IF(B3>5,B2,C2)
    IF(AND(B4="A",NOT(C3=20)),B2,C2)  CHOOSE(3,B2,C2,D2)  IFERROR(1/0,B2)  IFERROR(C2,0)  IFS(B3>10,B2,C3>10,C2)
    SWITCH(C4,"a",B2,"b",C2,D2)  IF(ISBLANK(Z9),B2,C2)  IF(ISNUMBER(B2),D2,0)  SUM(OFFSET(B2,0,1,1,2))
    INDIRECT("C"&2)  NPV(0.1,B2:D2)  SUBTOTAL(9,B2:D2)  PRODUCT(B2,B3:C3)  Rate*SUM(Amounts)  Double
    'Odd name''s'!A1  SUM(Orders[Amount])  SUMPRODUCT(Orders[Price],Orders[Amount])
    SUM(Orders[[#Data],[Price]:[Amount]])  SUM(Orders[Value])  SUM(Data!F2:F4)  B2*COLUMN(C1)*ROWS(B1:B4)
    ROUND(2.345,2)*B2  ROUNDUP(B3/3,0)*B2  MOD(-7,3)*B2  INT(-2.5)*B2  MAX(B3:D3)*B2  MEDIAN(B3:D3)*B2
    LARGE(B3:D3,2)*B2  PMT(0.05,10,-100)*B2  LEN(D1)*B2  IF(LEFT(C1,1)="t",B2,0)  CEILING(B3,4)*B2
    (DATE(2026,3,1)-DATE(2026,2,1))*B2  MONTH(46100)*B2  NORM.S.INV(0.95)*B2  STDEV(B3:D3)*B2  COUNTA(A1:E4)*B2
""")
CURVED = formulas("""
    B2*C2  B2/C2  1/(B2+C2)  B2^2-C2^-1  2^B2  B2^C2  -B2^2  (-B2)^3  SQRT(B2)*EXP(-C2)  LN(B2)+LOG10(C2)
    LOG(B2,2)  POWER(D2,1.5)  SIN(B2)*COS(C2)+TAN(D2)  SUMSQ(B2:D2)  SUMXMY2(B2:D2,B3:D3)  VAR(B2:D2)
    STDEVP(B2:D2)  PRODUCT(B2:D2)  SUMPRODUCT(B2:D2,B2:D2)  ABS(B2-C2)^2  NPV(D2,B3:D3)  (B2-B2)*C2+D2*D2
    SUMPRODUCT(MMULT(MMULT(B2:D2,Data!B2:C4),TRANSPOSE(Data!B2:C4)),B2:D2)
""")
PLAIN = formulas("""
    ROUND(-2.5,0)  ROUND(1.005,2)  ROUND(1250,-2)  ROUNDUP(0.1*3,1)  ROUNDDOWN(-3.77,1)  TRUNC(-4.56,1)  MOD(5.5,-2)
    QUOTIENT(-7,2)  SIGN(-3)  EVEN(-1.5)  ODD(2)  ISEVEN(4)  ISODD(3)  MROUND(17,5)  CEILING(-2.5,2)
    CEILING.MATH(6.3,2)  FLOOR(7.9,0.5)  FLOOR.MATH(-6.3)  ASIN(0.5)  ACOS(0.5)  ATAN(2)  ATAN2(1,2)  SINH(1)  COSH(1)
    TANH(1)  FACT(6.9)  COMBIN(9,3)  PMT(0.05,10,1000,7,1)  PV(0.05,10,-3,2,1)  FV(0.05,10,-3,-9,1)
    NPER(0.05,-100,500)  RATE(10,-130,1000)  EFFECT(0.06,12)  NOMINAL(0.06,4)  SLN(100,10,9)  SYD(100,10,9,2)
    NORM.DIST(1,0.5,2,TRUE)  NORMDIST(1,0.5,2,FALSE)  NORM.INV(0.3,1,2)  NORMINV(0.3,1,2)  NORM.S.DIST(1,TRUE)
    NORMSDIST(1)  NORMSINV(0.2)  EXPON.DIST(1,2,TRUE)  STANDARDIZE(3,1,4)  VALUE(RIGHT("a12",2))  VALUE(MID("a123",2,2))
    LEN(TRIM(" a b "))  CODE(UPPER("a"))  CODE(LOWER("A"))  CODE(PROPER("ab"))  FIND("b","abb",3)  EXACT("a","A")+1
    LEN(TEXT(3,"000"))  CODE(CHAR(66))  LEN(ADDRESS(10,28))  YEAR(46100)  DAY(46100)  WEEKDAY(46100,2)  WEEKNUM(46100)
    ISOWEEKNUM(46023)  EDATE(46053,1)  EOMONTH(46053,-2)  DAYS(46100,46000)  EXP(TIME(7,30,0))  HOUR(0.3)  MINUTE(0.3)
    SECOND(0.3001)  SQRT(DATE(2026,14,0))  MEDIAN(A3:E4)  GEOMEAN(A3:E3)  HARMEAN(A3:E3)  AVEDEV(A3:E3)  DEVSQ(A3:E3)
    SMALL(A3:E4,1)  PERCENTILE(A3:E3,0.3)  QUARTILE(A3:E3,1)  IRR({-10,6,7})  RANK(30,A3:E3)
    RANK.EQ(30,A3:E3,1)  CORREL(B3:D3,{1,5,6})  COVAR(B3:D3,{1,5,6})  COVARIANCE.S(B3:D3,{1,5,6})  SLOPE(B3:D3,{1,5,6})
    INTERCEPT(B3:D3,{1,5,6})  FORECAST(3,B3:D3,{1,5,6})  SLOPE(A3:D3,{9,1,5,6})  COUNTBLANK(A3:E4)
    MAXIFS(B3:D3,B4:D4,"b")  NPER(0.05,-100,500,20,1)  RATE(10,-130,1000,20,1)
""")
NEWER = {  # Than LibreOffice may be, so each is held against an older spelling.
    'XLOOKUP("two",B1:D1,B2:D2)': "C2",
    'XLOOKUP("none",B1:D1,B2:D2,D2*2)': "D2*2",
    "XLOOKUP(25,B3:D3,B2:D2,,1)": "D2",
    'XLOOKUP("a",B4:D4,B2:D2,,0,-1)': "D2",
    'INDEX(B2:D2,XMATCH("t?o",B1:D1,2))': "C2",
    "LET(_xlpm.a,B2+1,_xlpm.a*3)": "3*B2+3",
}
FORMULAS = [*LINEAR, *(f"B2+({formula})" for formula in PLAIN), *CURVED, *NEWER]


def workbook(texts):
    cells = {"A1": ["", "one", "two", "three"], "A2": ["Make", *SAVED], "B3": [10, 20, 30], "B4": ["a", "b", "A"]}
    cells |= {f"H{row}": f"={formula}" for row, formula in enumerate(texts, 10)}
    data = {
        f"A{row}": [key, row * 2 - 2, 1 - row, f"=Plan!{cell}*{row}"]
        for row, key, cell in [(2, "p", "B2"), (3, "q", "C2"), (4, "r", "D2")]
    }
    sheets = {
        "Data": data | {"D9": "=Plan!C2", "F2:F4": "{=TRANSPOSE(Plan!B2:D2)*B2:B4}"},
        "More": {"D9": 4, "A2": [3, "=Plan!B2"], "A3": [4, "=Plan!D2"]},
        "Odd name's": {"A1": "=Plan!D2*3"},
    }

    def add_table(book):
        columns = [
            {"header": "Price"},
            {"header": "Amount"},
            {"header": "Value", "formula": "=Orders[@[Price]]*Orders[@[Amount]]"},
        ]
        book.get_worksheet_by_name("More").add_table("A1:C3", {"name": "Orders", "columns": columns})

    names = {"Rate": "0.25", "Amounts": "Plan!$B$2:$D$2", "Double": "Plan!$C$2*2"}
    return solver_workbook(cells, "B2:D2", sheets=sheets, names=names, finish=add_table)


@pytest.fixture(scope="module")
def results():
    """At the other point: LibreOffice's values, those that are written back, and the models of two files.

    One file has no results, and the other those that LibreOffice saved, which reading checks.
    """
    older = workbook([NEWER.get(formula, formula) for formula in FORMULAS])
    moved = write_plan(older, {(0, 2, column): value for column, value in enumerate(OTHER, 1)}, Limits())
    saved, there = recalculated(older, moved)
    objectives = [f"min:f{index}=Plan!H{10 + index}" for index in range(len(FORMULAS))]
    options = {"sheet": "Plan", "variables": ["B2:D2"], "objectives": objectives, "limits": Limits(max_objectives=500)}
    return (
        saved_values(there),
        saved_values(moved),
        [read_model(data, **options) for data in (workbook(FORMULAS), saved)],
    )


@pytest.mark.parametrize("formula", FORMULAS)
def test_a_formula(results, formula):
    (expected, written, models), index = results, FORMULAS.index(formula)
    value = pytest.approx(expected[f"H{10 + index}"], rel=1e-8)
    assert written[f"H{10 + index}"] == value
    for model in models:
        assert (index in model.formulas.objectives) == (formula in CURVED)
        assert values_at(model, np.array(OTHER))[0][index] == value
