"""Models as tables in CSV."""

from fuzz.models import read_soundly, written_examples

WORDS = ("name", "sense", "limit", "lower", "upper", "type", "min", "max", "<=", ">=", "between", "total", "sep=;")


def seeds():
    return written_examples("csv")


def run(data):
    read_soundly(data, "csv")
