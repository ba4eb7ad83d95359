"""A small model in the plain layout, for a planner to write over."""

from typing import Literal

from stemwise.formats.grid.csv_file import write_csv
from stemwise.formats.grid.xlsx_writer import write_xlsx

TemplateFormat = Literal["xlsx", "csv"]
TEMPLATE_FORMATS: tuple[TemplateFormat, ...] = ("xlsx", "csv")
TEMPLATE_NAME = "stemwise-template"

_MODEL: list[list[str | float | None]] = [
    ["name", "chairs", "tables", "sense", "limit", "unit"],
    ["profit", 45, 80, "max", None, "EUR"],
    ["waste", 1, 3, "min", None, "kg"],
    ["wood", 5, 20, "<=", 400, None],
    ["hours", 10, 15, "<=", 450, None],
    ["lower", 0, 0, None, None, None],
    ["upper", 40, None, None, None, None],
    ["type", "integer", "integer", None, None, None],
]
GUIDE_TITLE = "How to fill in the model"
_GUIDE: list[list[str | float | None]] = [
    [GUIDE_TITLE, None],
    ["Variables", "Each quantity to decide has a column between name and sense. Insert as many as you need."],
    ["Objectives", "Each has a row: what one unit of each variable adds to it, and max or min as its sense."],
    ["Constraints", "Each has a row: what one unit of each variable uses, then <=, >= or =, then the limit."],
    ["Bounds", "The rows lower and upper. An empty lower bound is 0, and an empty upper bound is no bound."],
    ["Whole numbers", "In the row type, write integer, or binary for yes or no. An empty cell allows fractions."],
    ["Empty cells", "An empty coefficient is 0. A cell may hold a formula, whose result is read."],
]


def write_template(format: TemplateFormat) -> bytes:
    """The workbook has a second sheet that says how to fill it in."""
    return write_csv(_MODEL) if format == "csv" else write_xlsx({"model": _MODEL, "guide": _GUIDE})
