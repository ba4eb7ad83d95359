"""Tables of scenarios for the production plan, in CSV and in workbooks. The length's last bit picks which."""

from fuzz.models import EXAMPLES, LIMITS
from fuzz.sheets import NEXT_SHEET, workbook_of
from stemwise.formats.reading import read_model
from stemwise.formats.source import open_source
from stemwise.scenarios.document import patches_of
from stemwise.scenarios.table import read_table

_MODEL = read_model((EXAMPLES / "production-plan.yaml").read_bytes(), format="yaml")
WORDS = (
    *(*_MODEL.variables, *_MODEL.constraints, "cost", "scenario", "parameter", "value", "notes", NEXT_SHEET),
    *(
        ".lower",
        ".upper",
        ".value",
        ".constant",
        "constraint:",
        "+10%",
        "90%",
        "by ",
        "to ",
        "-5",
        "inf",
        "none",
        "1.000",
        "1e308",
    ),
)


def seeds():
    yield (EXAMPLES / "production-plan.scenarios.csv").read_bytes()
    yield b"parameter,slow,fast\nchair orders,-10%,+10%\ncost.constant,5,\n"
    yield b"scenario,parameter,value\nslow,chair orders,2000\n,table orders,-5%\n"


def run(data):
    source = open_source(workbook_of(data) if len(data) % 2 else data, limits=LIMITS)
    for _, patch in patches_of(read_table(source, _MODEL), _MODEL):
        patch.applied_to(_MODEL)
    assert all(warning.isprintable() for warning in source.warnings)
