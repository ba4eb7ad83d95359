"""Read a CSV file or a workbook as sheets of cells."""

from stemwise.formats.detection import is_workbook
from stemwise.formats.grid import csv_file, xlsx_reader
from stemwise.formats.grid.cells import Sheet
from stemwise.formats.source import Source


def read_sheets(source: Source) -> list[Sheet]:
    """The sheets that hold anything. The content tells the two formats apart, because exports are often misnamed."""
    sheets = xlsx_reader.read(source) if is_workbook(source.data) else [csv_file.read(source)]
    return [sheet for sheet in sheets if sheet.rows]
