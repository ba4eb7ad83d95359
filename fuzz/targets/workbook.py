"""Solver models in workbooks: read one, write a plan into it, and read that again.

An input is lines of `name=meaning`, and then the sheets. Besides defined names there are the upload's options,
`array=RANGE`, which makes an array formula of the formula in its corner, and `xml=OLD>>NEW`, which edits a sheet's XML.
"""

import io
import random
import re
import zipfile
from collections import defaultdict
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from fuzz.sheets import NEXT_SHEET, workbook_of
from stemwise.errors import StemwiseError
from stemwise.formats.reading import read_file
from stemwise.formats.workbook.functions import FUNCTIONS
from stemwise.formats.workbook.reader import Request
from stemwise.formats.workbook.writer import write_plan
from stemwise.limits import Limits
from stemwise.problem.codec import encode_model
from stemwise.problem.summary import summarise

_NAMES = [name for name in FUNCTIONS if name[0].isalpha()]
_WITH_VARIABLES = _NAMES[: _NAMES.index("ROUND")]
_OPERANDS = [
    "B2",
    "C2",
    "B2",
    "C2",
    "B2:C2",
    "B2:C2",
    "B3:C3",
    "A1:C3",
    "B1:C1",
    "2:2",
    "s1!A:A",
    "s1!A2",
    "D3",
    "Z9",
    "Most",
    "0",
    "1",
    "2",
    "-1",
    "0.5",
    "1E+200",
    '"a"',
    '""',
    "TRUE",
    "#N/A",
]
WORDS = (
    *(f"{name}(" for name in _NAMES),
    *(
        NEXT_SHEET,
        "B2:C2",
        "$B$2",
        "B:B",
        "2:2",
        "s1!A1",
        "s0:s1!A1",
        "[1]x!A1",
        "#REF!",
        "#N/A",
        "{1;2}",
        '">1"',
        '"*"',
    ),
    *("1E+300", "TRUE", "XFD1048576", "=integer", "=dif", "solver_rlx=1", "solver_typ=3", "solver_val=1", "array="),
    *("objective=min:", "constraint=", "variables=", "drop=", 't="shared" si="0"', 't="dataTable"', 't="str"', 't="d"'),
)
_LIMITS = Limits(max_cells=300_000)
_OPTIONS = ("variables", "constraint", "objective", "drop", "array", "xml")
_SOLVER = (
    "solver_adj=$B$2:$C$2\nsolver_opt=$B$4\nsolver_typ=2\nsolver_neg=1\nsolver_num=2\nsolver_lhs1=D3\nsolver_rel1=1\n"
)
_SOLVER += "solver_rhs1=Most\nsolver_lhs2=$B$2:$C$2\nsolver_rel2=1\nsolver_rhs2=9\nMost=s1!$A$1\n"
_GOALS = {
    "SUM(B2:C2)*2-C2/4": "objective=max:Wood\nconstraint=B2:C2=integer",
    "MAX(B2;C2-1)-ABS(B2-3)+MIN(B2:C2)": "objective=min:x=B2+C2",
    "B2^2+SQRT(C2+1)*EXP(-B2)/LN(3)": "constraint=1<=B2*C2<=5",
    'SUMIF(B1:C1;"a*";B2:C2)+INDEX(B2:C2;MATCH(2;B3:C3;0))': "variables=s1!B1",
    'IF(B3>1;VLOOKUP("Make";A2:C3;3;0);0)+XLOOKUP("b";B1:C1;B2:C2)': "objective=min:D3\ndrop=Cost",
    "SUM(MMULT(B2:C2;TRANSPOSE(B3:C3)))+SUM(OFFSET(B2;0;0;1;2)*ROUND(B3:C3/7;1))": "array=B4:C4",
    "AVERAGE(B2:C2)+IFERROR(s1!A2;0)+LEN(A1&B1)": 'xml=<f>SUMP>><f t="shared" si="0" ref="D3:D4">SUMP',
}


def seeds(drawn_formulas=300):
    """Mutating bytes seldom makes a call with the right arguments, so some formulas are drawn from the grammar."""
    draw = random.Random(0)
    drawn = {
        f"B2+{_formula(draw, draw.randint(1, 3))}": draw.choice(["", "array=B4:C5"]) for _ in range(drawn_formulas)
    }
    for goal, options in (_GOALS | drawn).items():
        plan = f",a,b\nMake,1,\nWood,3,2,=SUMPRODUCT(B2:C2;B3:C3)\nCost,={goal}"
        yield NEXT_SHEET.join([_SOLVER + options, plan, "12\n=s0!B2*2"]).encode()


def _formula(draw, depth):
    if not depth or draw.random() < 0.25:
        return draw.choice(_OPERANDS)
    if draw.random() < 0.35:
        return f"({_formula(draw, depth - 1)}{draw.choice('++-**/^&=<')}{_formula(draw, depth - 1)})"
    name = draw.choice(_NAMES if draw.random() < 0.2 else _WITH_VARIABLES)
    count = draw.choice([count for count in range(6) if FUNCTIONS[name].kinds_of(count) is not None][:3])
    return f"{name}({';'.join(_formula(draw, depth - 1) for _ in range(count))})"


def run(data):
    file, request = _file_and_request(data)
    reading = read_file(file, request, format="xlsx", limits=_LIMITS)
    model = reading.model
    assert np.isfinite(model.matrix.data).all() and np.isfinite(model.costs.data).all()
    assert not np.isnan(np.r_[model.lower, model.upper, model.row_lower, model.row_upper]).any()
    assert all(warning.isprintable() for warning in model.warnings)
    assert summarise(encode_model(model)[0], model, reading.summary).model_dump_json()
    if reading.kept:
        plan = {cell: 1.37 + 0.61 * (index % 7) for index, cell in enumerate(reading.kept.cells)}
        written = write_plan(file, plan, _LIMITS)
        try:
            read_file(written, request, format="xlsx", limits=_LIMITS)
        except StemwiseError as error:
            # Calculating with numbers and compiling with variables must agree, but for 0 times an error, and overflow.
            differs = re.search("the workbook has saved (?!'#)", error.detail) and b"E+" not in data
            assert not differs and "damaged" not in error.detail, error.detail


def _file_and_request(data):
    head, _, sheets = data.partition(NEXT_SHEET.encode())
    options, names = defaultdict(list), []
    for line in head.decode(errors="ignore").split("\n"):
        name, _, meaning = "".join(filter(str.isprintable, line)).partition("=")
        if name in _OPTIONS:
            options[name].append(meaning)
        else:
            names.append(f'<definedName name={quoteattr(name)} localSheetId="0">{escape(meaning)}</definedName>')
    edits = [
        (f'{area.split(":")[0]}"><f>', f'{area.split(":")[0]}"><f t="array" ref="{area}">') for area in options["array"]
    ]
    edits += [edit.partition(">>")[::2] for edit in options["xml"][:5]]
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook_of(sheets))) as old, zipfile.ZipFile(buffer, "w") as new:
        for part in old.namelist():
            xml = old.read(part).decode().replace("</sheets>", f"</sheets>{''.join(names)}")
            for before, after in edits if part == "xl/s0.xml" else ():
                xml = xml.replace(before, after, 1)
            new.writestr(part, xml)
    return buffer.getvalue(), Request(None, *(options[name] for name in _OPTIONS[:4]))
