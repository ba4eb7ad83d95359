"""Models as tables in workbooks, with formulas and several sheets."""

from fuzz.models import read_soundly
from fuzz.sheets import NEXT_SHEET, workbook_of
from fuzz.targets import table_csv

WORDS = (*table_csv.WORDS, NEXT_SHEET, "=SUMPRODUCT(B2:C2;$B$6:$C$6)", "=SUM(B3:C3)", "=B2*2", "=s0!B2", "#REF!")


def seeds():
    return table_csv.seeds()


def run(data):
    read_soundly(workbook_of(data), "xlsx")
