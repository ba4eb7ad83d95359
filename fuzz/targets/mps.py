"""MPS and MOP files. The length's last bit picks which."""

from fuzz.models import read_soundly, written_examples

WORDS = (
    *("NAME", "OBJSENSE", "OBJNAME", "MAX", "ROWS", "LAZYCONS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"),
    *("SOS", "QUADOBJ", "QMATRIX", "INDICATORS", "'MARKER'", "'INTORG'", "'INTEND'", "*SENSE:Maximize", "* stemwise:"),
    *(" UP ", " LO ", " FX ", " FR ", " MI ", " PL ", " BV ", " LI ", " UI ", " SC ", "1e30", "Constant"),
    "* Problem: p\n* Class: LP\n* Rows: 1\n",
)


def seeds():
    return written_examples("mps")


def run(data):
    read_soundly(data, "mop" if len(data) % 2 else "mps")
