"""Excel's functions. Importing a module here registers those that it has."""

from stemwise.formats.workbook.functions import criteria, logic, lookups, numeric, plain
from stemwise.formats.workbook.functions.registry import FUNCTIONS

__all__ = ["FUNCTIONS", "criteria", "logic", "lookups", "numeric", "plain"]
