"""LP files."""

from fuzz.models import read_soundly, written_examples

WORDS = (
    *("Minimize", "Maximize", "multi-objectives", "Subject To", "Lazy Constraints", "Bounds", "General", "Binary"),
    *("Semi-continuous", "SOS", "S1::", "General Constraints", "End", "free", "-inf", "1e30", "<=", ">=", "->", "^ 2"),
    *("Priority=", "Weight=-1", "AbsTol=", "RelTol=", "Constant", "\\ENCODING=", "\\ stemwise:", "\\*", "*\\", "] / 2"),
    *("\\ LP format - for model browsing\n", "a-1", "\\* constant term = 1 *\\", "Constant0", "Lazy Constraints 2"),
)


def seeds():
    return written_examples("lp")


def run(data):
    read_soundly(data, "lp")
