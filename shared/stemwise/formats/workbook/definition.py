"""What a sheet's model consists of: from Solver's hidden names, which OpenSolver shares, and from the user."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from stemwise.errors import StemwiseError, quote
from stemwise.formats.workbook import syntax
from stemwise.formats.workbook.book import Book
from stemwise.formats.workbook.syntax import Call, Literal, Name, Node, Operation, Reference
from stemwise.formats.workbook.values import Unreadable, numeral
from stemwise.problem.model import Sense

_RELATIONS = {1: "<=", 2: "=", 3: ">=", 4: "integer", 5: "binary", 6: "alldifferent"}
_KINDS = {"int": "integer", "bin": "binary", "dif": "alldifferent"}
_SENSES: dict[float, Sense] = {1: "max", 2: "min"}
_REACH_A_VALUE = 3
_SIGNS = (("≤", "<="), ("≥", ">="), ("==", "="), ("=<", "<="), ("=>", ">="))


@dataclass(frozen=True)
class Part:
    """A reference or a formula. `origin` names it in a message."""

    tree: Node
    origin: str


@dataclass(frozen=True)
class Condition:
    """A row of Solver's list of constraints. `integer`, `binary` and `alldifferent` have no right side."""

    left: Part
    relation: str
    right: Part | None = None


@dataclass
class Definition:
    """With `non_negative`, a variable that has no lower bound of its own is at least 0."""

    sheet: int
    variables: list[Part] = field(default_factory=list)
    conditions: list[Condition] = field(default_factory=list)
    objective: tuple[Sense, Part] | None = None
    non_negative: bool = True
    warnings: list[str] = field(default_factory=list)


def solver_sheets(book: Book) -> list[int]:
    return [sheet for sheet in book.own_sheets if _text(book, sheet, "adj")]


def has_lost_variables(book: Book, sheet: int) -> bool:
    return "#REF!" in _text(book, sheet, "adj")


def choose_sheet(book: Book, named: str | None, variables: Sequence[str]) -> int:
    """The one that the user names, or that the variable cells are on, or the only one that comes into question."""
    if named is not None:
        return book.chosen(named)
    if variables and (sheet := _sheet_named_in(book, _typed("variables", variables[0]).tree)):
        return book.chosen(sheet)
    with_model = solver_sheets(book)
    visible = [sheet for sheet in book.own_sheets if not book.sheets[sheet].hidden]
    sheets = with_model or [sheet for sheet in visible if book.formulas(sheet)] or visible
    if len(sheets) == 1:
        return sheets[0]
    names = [book.sheets[sheet].name for sheet in sheets]
    cause = "several sheets have a Solver model" if with_model else "the variable cells could be on several sheets"
    detail = f"{cause}; choose one with the `sheet` option: {', '.join(map(quote, names[:20]))}"
    raise StemwiseError("invalid_problem", detail, {"needs": "sheet", "sheets": names})


def define(book: Book, sheet: int, variables: Sequence[str], constraints: Sequence[str]) -> Definition:
    """The sheet's Solver model, if it has one, with the user's variable cells and constraints added."""
    definition = _solver_model(book, sheet) if _text(book, sheet, "adj") else Definition(sheet)
    definition.variables += [_typed("variables", text) for text in variables]
    definition.conditions += [condition for text in constraints for condition in _typed_conditions(text)]
    if not definition.variables:
        others = ", ".join(quote(book.sheets[each].name) for each in solver_sheets(book)[:20])
        advice = f"these have one: {others}" if others else "name its variable cells with the `variables` option"
        raise book.sheet_fault(sheet, f"it has no Solver model; {advice}")
    return definition


def _text(book: Book, sheet: int, name: str) -> str:
    formula = book.names.get((f"solver_{name}", sheet))
    return formula.text.strip().removeprefix("=") if formula else ""


def _solver_model(book: Book, sheet: int) -> Definition:
    def number(name: str) -> float | None:
        return numeral(_text(book, sheet, name))

    def part(name: str, origin: str) -> Part:
        if not (text := _text(book, sheet, name)):
            raise book.sheet_fault(sheet, f"{origin} is missing; open Solver, mend it, and save the workbook")
        origin = f"{origin} ({quote(text.replace('$', ''))})"
        try:
            return Part(syntax.parse(text), origin)
        except Unreadable as fault:
            raise book.sheet_fault(sheet, f"{origin}: {fault.cause}") from None

    definition = Definition(sheet, [part("adj", "Solver's variable cells")], non_negative=number("neg") == 1)
    relaxed = False
    for index in range(1, int(number("num") or 0) + 1):  # Names beyond this count are of deleted constraints.
        left = part(f"lhs{index}", f"the left side of Solver's constraint {index}")
        if (relation := _RELATIONS.get(int(number(f"rel{index}") or 0))) is None:
            raise book.sheet_fault(sheet, f"{left.origin}: its relation is none of <=, =, >=, int, bin and dif")
        if relation not in _KINDS.values():
            right = part(f"rhs{index}", f"the right side of Solver's constraint {index}")
            definition.conditions.append(Condition(left, relation, right))
        elif number("rlx") == 1 and relation != "alldifferent":
            relaxed = True
            for sign, bound in ((">=", 0.0), ("<=", 1.0)) if relation == "binary" else ():
                definition.conditions.append(Condition(left, sign, Part(Literal(bound), left.origin)))
        else:
            definition.conditions.append(Condition(left, relation))
    if relaxed:
        definition.warnings.append("Solver's option Ignore Integer Constraints is on, so its variables are continuous")
    if _text(book, sheet, "opt"):
        cell = part("opt", "Solver's objective")
        if (kind := number("typ") or 1) == _REACH_A_VALUE:
            definition.conditions.append(Condition(cell, "=", part("val", "the value for Solver's objective")))
        elif kind in _SENSES:
            definition.objective = _SENSES[kind], cell
        else:
            raise book.sheet_fault(sheet, f"{cell.origin} is neither maximised, minimised nor set to a value")
    return definition


def _typed(option: str, text: str) -> Part:
    origin = f"{option} {quote(text)}"
    for sign, plain in _SIGNS:
        text = text.replace(sign, plain)
    try:
        return Part(syntax.parse(text), origin)
    except Unreadable as fault:
        raise StemwiseError("invalid_problem", f"{origin}: {fault.cause}") from None


def _typed_conditions(text: str) -> list[Condition]:
    """`D5:D9<=F5:F9`, `0<=B4:D4<=50` or `B4:D4=integer`."""
    whole = _typed("constraint", text)
    if not isinstance(whole.tree, Operation) or not {*whole.tree.operators} <= {"<=", "=", ">="}:
        detail = f"{whole.origin}: write it as D5:D9<=F5:F9, with <=, = or >=, or as B4:D4=integer or B4:D4=binary"
        raise StemwiseError("invalid_problem", detail)
    sides = [Part(operand, whole.origin) for operand in whole.tree.operands]
    conditions = []
    for relation, (left, right) in zip(whole.tree.operators, pairwise(sides), strict=True):
        word = right.tree.name.lower() if isinstance(right.tree, Name) and relation == "=" else ""
        kind = _KINDS.get(word, word)
        conditions.append(Condition(left, kind) if kind in _KINDS.values() else Condition(left, relation, right))
    return conditions


def _sheet_named_in(book: Book, tree: Node, names: int = 5) -> str | None:
    if isinstance(tree, Call) and tree.arguments:
        return _sheet_named_in(book, tree.arguments[0], names)
    if (
        isinstance(tree, Name)
        and not tree.sheet
        and names
        and (meaning := book.names.get((tree.name.casefold(), None)))
    ):
        try:
            return _sheet_named_in(book, meaning.tree(), names - 1)
        except Unreadable:
            return None
    return tree.sheet if isinstance(tree, Reference | Name) else None
