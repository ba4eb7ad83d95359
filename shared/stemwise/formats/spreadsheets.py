"""Tell whether a workbook holds a Solver model or a table, and read it as that."""

from dataclasses import replace

from stemwise.errors import StemwiseError, quote
from stemwise.formats.source import Source
from stemwise.formats.table import reader as table
from stemwise.formats.workbook import reader
from stemwise.formats.workbook.book import Book
from stemwise.formats.workbook.definition import has_lost_variables, solver_sheets
from stemwise.formats.workbook.reader import Reading, Request
from stemwise.problem.model import Model


def read_workbook(source: Source, request: Request) -> Reading:
    """A table comes without the request's objectives, which are for the caller to add and drop."""
    book = Book(source.data, source.limits)
    with_model = solver_sheets(book)
    if request.variables or request.constraints or (request.sheet and book.chosen(request.sheet) in with_model):
        return reader.read(book, source.data, request)
    if request.sheet or not with_model:
        try:
            return Reading(table.read(replace(source, sheet=request.sheet or None)))
        except StemwiseError as error:
            raise _with_advice(error, book, with_model) from None
    # A table in Stemwise's own layout may have been tried in Solver too, which holds only one of its objectives.
    own_layout = _has_sense_heading(book, with_model)
    as_table = _as_table(source) if own_layout or all(has_lost_variables(book, each) for each in with_model) else None
    if as_table and len(as_table.objectives) > 1:
        cause = f"to read its Solver model instead, give the option `sheet` as {quote(book.sheets[with_model[0]].name)}"
    else:
        try:
            return reader.read(book, source.data, request)
        except StemwiseError as error:
            if as_table is None:
                raise
            cause = f"its Solver model could not be read: {error}"
    return Reading(replace(as_table, warnings=[f"the workbook was read as a table; {cause}", *as_table.warnings]))


def _has_sense_heading(book: Book, sheets: list[int]) -> bool:
    inline = (value for sheet in sheets[:1] for row in book.sheet(sheet).values.values() for value in row.values())
    return any(
        isinstance(text, str) and text.strip().lower() == "sense"
        for texts in (book.conventions.strings, inline)
        for text in texts
    )


def _as_table(source: Source) -> Model | None:
    own = replace(source, warnings=[])
    try:
        model = table.read(own)
    except StemwiseError:
        return None
    return replace(model, warnings=[*own.warnings, *model.warnings])


def _with_advice(error: StemwiseError, book: Book, with_model: list[int]) -> StemwiseError:
    """For a workbook that is no table at all, but has formulas that could make a model."""
    if error.code != "invalid_problem" or "cell" in error.data or "damaged" in error.detail:
        return error
    if with_model:
        advice = (
            f"These sheets have a Solver model: {', '.join(quote(book.sheets[each].name) for each in with_model[:20])}"
        )
    elif any(book.has_formulas(sheet) for sheet in book.own_sheets):
        advice = "The workbook has no Solver model either; to define one on its formulas, give the option `variables`"
    else:
        return error
    return StemwiseError(error.code, f"{error.detail}. {advice}", error.data)
