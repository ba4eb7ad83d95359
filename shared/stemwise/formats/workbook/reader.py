"""Read the model that a workbook has for Excel Solver or OpenSolver, or that the user defines on its cells."""

from collections.abc import Sequence
from dataclasses import dataclass

from stemwise.errors import StemwiseError, quote
from stemwise.formats.source import listed
from stemwise.formats.workbook.book import Book
from stemwise.formats.workbook.cells import ModelCells
from stemwise.formats.workbook.compiler import compile_model
from stemwise.formats.workbook.conditions import Conditions
from stemwise.formats.workbook.definition import choose_sheet, define, solver_sheets
from stemwise.formats.workbook.kept import KeptWorkbook
from stemwise.formats.workbook.objectives import Objectives
from stemwise.problem.builder import ModelBuilder
from stemwise.problem.model import Model
from stemwise.problem.summary import WorkbookSummary

_MOST_SUGGESTED = 5


@dataclass(frozen=True)
class Request:
    """What the user says of the model, in the words of `read_model`."""

    sheet: str | None = None
    variables: Sequence[str] = ()
    constraints: Sequence[str] = ()
    objectives: Sequence[str] = ()
    drop_objectives: Sequence[str] = ()


@dataclass(frozen=True)
class Reading:
    """A file's model. One that was compiled from a workbook's cells comes with what is known and kept of these."""

    model: Model
    summary: WorkbookSummary | None = None
    kept: KeptWorkbook | None = None


def read(book: Book, data: bytes, request: Request) -> Reading:
    """`data` is the file of `book`. The model is a draft, to be passed through `checked`."""
    book.limits.check("objectives", len(request.objectives))
    definition = define(
        book, choose_sheet(book, request.sheet, request.variables), request.variables, request.constraints
    )
    builder, cells = ModelBuilder(book.limits), ModelCells(book, definition)
    builder.warnings += definition.warnings
    conditions = Conditions(cells, definition, builder)
    objectives = Objectives(cells, definition, builder.warnings)
    for each in request.objectives:
        objectives.add(each)
    objectives.drop(request.drop_objectives)
    goals = objectives.calculate()
    builder.warnings += _warnings(cells)
    model = compile_model(cells, conditions, goals, builder) if goals else None
    offered, count = objectives.offered(conditions.constrained)
    summary = WorkbookSummary(
        sheet=book.sheets[cells.home].name,
        sheets=[book.sheets[sheet].name for sheet in solver_sheets(book)],
        variables=",".join(map(cells.spelt, cells.areas)),
        cells=offered,
        cell_count=count,
    )
    if model is None:
        raise _needs_objective(summary)
    return Reading(model, summary, KeptWorkbook(data, list(cells.variables), book.extension))


def _warnings(cells: ModelCells) -> list[str]:
    book, warnings = cells.book, []
    if replaced := [cells.reference(cell) for cell in cells.variables if cell[1:] in book.formulas(cell[0])]:
        warnings.append(f"these variable cells hold formulas, which a plan replaces, as in Solver: {listed(replaced)}")
    for sheet, cell in cells.calculator.links_used.items():
        warnings.append(
            f"{book.place(cell)} links to another file ({quote(book.sheets[sheet].name)}); "
            "links are never followed, so the values that this workbook has saved of it are used"
        )
    return warnings


def _needs_objective(summary: WorkbookSummary) -> StemwiseError:
    detail = f"sheet {quote(summary.sheet)}: the model has no objective; "
    if shown := summary.cells[:_MOST_SUGGESTED]:
        cells = ", ".join(f"{each.cell} ({quote(each.label)})" for each in shown)
        detail += f"add one as in min:{shown[0].cell}. These cells depend on the variables: {cells}"
    else:
        detail += "add a cell that depends on the variable cells, as in min:F12"
    return StemwiseError("invalid_problem", detail, {"needs": "objective", **summary.model_dump()})
