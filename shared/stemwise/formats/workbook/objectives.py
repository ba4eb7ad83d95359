"""A workbook's objectives: Solver's own, those that the user names, and the cells that could be further ones."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from math import isfinite

from stemwise.errors import StemwiseError, invalid_problem, quote, unknown
from stemwise.formats.spelling import sense_of
from stemwise.formats.workbook import syntax
from stemwise.formats.workbook.addresses import Address
from stemwise.formats.workbook.cells import ModelCells
from stemwise.formats.workbook.definition import Definition, Part
from stemwise.formats.workbook.labels import unique_names
from stemwise.formats.workbook.syntax import Name, Reference
from stemwise.formats.workbook.terms import Number, Term, in_order
from stemwise.formats.workbook.values import Unreadable
from stemwise.problem.model import Sense
from stemwise.problem.summary import WorkbookCell

_MOST_OFFERED = 200
_LONG_RUN = 20
_STEPS_TO_OFFER = 10_000_000
"""Cells that the model does not need get no more of the budget than this."""


@dataclass(frozen=True)
class Goal:
    """An objective before it is calculated. A formula of the user's has no cell."""

    name: str
    sense: Sense
    part: Part
    cell: Address | None


class Objectives:
    def __init__(self, cells: ModelCells, definition: Definition, warnings: list[str]) -> None:
        self.goals: list[Goal] = []
        self._cells, self._warnings = cells, warnings
        self._solvers: Part | None = None
        if definition.objective:
            sense, self._solvers = definition.objective
            cell = self._cell_of(self._solvers)
            self.goals.append(Goal(self._name_of(cell) if cell else "objective", sense, self._solvers, cell))

    def add(self, request: str) -> None:
        """`SENSE:TARGET` or `SENSE:NAME=TARGET`. A target that is an objective already gets the sense and the name."""
        origin = f"objective {quote(request)}"
        word, _, target = (each.strip() for each in request.partition(":"))
        if (sense := sense_of(word)) is None or not target or not request.isprintable():
            raise invalid_problem(f"{origin}: write min: or max: and then a cell or its label, as in min:Plan!F12")
        name, own = "", [goal.name for goal in self.goals]
        if "=" in target and target not in own and not self._labelled(target, origin):
            name, _, target = (each.strip() for each in target.partition("="))
        goal = self.goals[own.index(target)] if target in own else self._goal(target, sense, origin)
        index = own.index(goal.name) if goal.name in own else len(own)
        if name in own[:index] + own[index + 1 :]:
            raise invalid_problem(f"{origin}: the name {quote(name)} is a duplicate")
        self.goals[index : index + 1] = [replace(goal, name=name or goal.name, sense=sense)]

    def _goal(self, target: str, sense: Sense, origin: str) -> Goal:
        """The one that the cell is already, or a new one under a name that no other has."""
        part = self._part(target, origin)
        cell = self._cell_of(part)
        if known := next((goal for goal in self.goals if cell and goal.cell == cell), None):
            return known
        label = self._name_of(cell) if cell and not self._is_defined(part) else target
        place = self._cells.reference(cell) if cell else str(len(self.goals) + 1)
        return Goal(unique_names([(label, place)], [goal.name for goal in self.goals])[0], sense, part, cell)

    def drop(self, names: Sequence[str]) -> None:
        own = [goal.name for goal in self.goals]
        if missing := [name for name in names if name not in own]:
            raise invalid_problem(f"drop objective: {unknown('objective', missing[0], own)}")
        self.goals = [goal for goal in self.goals if goal.name not in names]

    def calculate(self) -> list[tuple[Goal, Number]]:
        """Without Solver's own, if it is a constant: that is how a model says that any feasible plan will do."""
        found: list[tuple[Goal, Number]] = []
        for goal in self.goals:
            numbers = self._cells.block(goal.part).numbers
            if len(numbers) > 1:
                raise self._fault(goal, "an objective is one cell; add the range up with SUM")
            if isinstance(numbers[0], Term):
                found.append((goal, numbers[0]))
            elif goal.part is self._solvers:
                self._warnings.append(f"{goal.part.origin} does not depend on the variable cells, so it is left out")
            else:
                raise self._fault(goal, "it does not depend on the variable cells")
        self.goals = [goal for goal, _ in found]
        return found

    def offered(self, constrained: Collection[Address | None]) -> tuple[list[WorkbookCell], int]:
        """The likeliest objectives first, and how many cells there are in all."""
        book, found = self._cells.book, self._candidates
        named = {goal.cell: goal.name for goal in self.goals}
        used = {operand for term in in_order(term for _, term in found.values()) for operand in term.operands}

        def unlikeliness(cell: Address) -> tuple[object, ...]:
            sheet, row, column = cell
            steps = ((_LONG_RUN, 0), (-_LONG_RUN, 0), (0, _LONG_RUN), (0, -_LONG_RUN))
            in_table = any((sheet, row + down, column + right) in found for down, right in steps)
            return cell not in named, cell in constrained, found[cell][1] in used, in_table, sheet != self._cells.home

        cells = [
            WorkbookCell(
                cell=book.reference(cell),
                label=found[cell][0],
                value=value + 0.0 if isfinite(value := found[cell][1].value) else None,
                objective=named.get(cell),
                constrained=cell in constrained,
            )
            for cell in sorted(found, key=unlikeliness)[:_MOST_OFFERED]
        ]
        return cells, len(found)

    @cached_property
    def _candidates(self) -> dict[Address, tuple[str, Term]]:
        """The labelled formulas that depend on the variables, and can be calculated."""
        cells, calculator, found = self._cells, self._cells.calculator, {}
        budget, own = calculator.budget, {goal.cell for goal in self.goals}
        last = budget.spent + _STEPS_TO_OFFER
        for sheet in sorted(cells.book.own_sheets, key=lambda sheet: sheet != cells.home):
            for cell in ((sheet, *position) for position in sorted(cells.book.formulas(sheet))):
                try:
                    if cell in cells.variables or (budget.spent > last and not calculator.knows(cell)):
                        continue
                    if calculator.dependence.depends(cell) and isinstance(term := calculator.value(cell), Term):
                        label = self._name_of(cell) if cell in own else cells.labels.of_result(cell)
                        if label := label or self._defined_names.get(cell, ""):
                            found[cell] = label, term
                except Unreadable:
                    continue
        return found

    @cached_property
    def _defined_names(self) -> dict[Address, str]:
        """The user's own names for single cells."""
        book, names = self._cells.book, {}
        for (key, _), formula in book.names.items():
            if not key.startswith(("solver_", "opensolver_", "_xl")) and len(formula.text) < 100 and key.isprintable():
                try:
                    tree = formula.tree()
                except Unreadable:
                    continue
                single = isinstance(tree, Reference) and (tree.top, tree.left) == (tree.bottom, tree.right)
                if single and isinstance(tree, Reference) and (sheet := book.find(tree.sheet or "")) is not None:
                    names[sheet, tree.top[0], tree.left[0]] = book.spellings[key][:100].replace("`", "'")
        return names

    def _name_of(self, cell: Address) -> str:
        if cell in self._cells.variables:
            return self._cells.names[self._cells.variables[cell].column]
        return self._cells.labels.of_result(cell) or self._defined_names.get(cell) or self._cells.reference(cell)

    def _is_defined(self, part: Part) -> bool:
        """Whether it is one of the workbook's defined names."""
        keys = (
            [(part.tree.name.casefold(), each) for each in (None, self._cells.home)]
            if isinstance(part.tree, Name)
            else []
        )
        return any(key in self._cells.book.names for key in keys)

    def _part(self, target: str, origin: str) -> Part:
        """A defined name comes first, then a label, and then a cell or a formula."""
        part = None
        with suppress(Unreadable):
            part = Part(syntax.parse(target), origin)
        if part and (self._is_defined(part) or (isinstance(part.tree, Reference | Name) and part.tree.sheet)):
            return part
        if cell := self._labelled(target, origin):
            row, column = (cell[1], False), (cell[2], False)
            return Part(Reference(self._cells.book.sheets[cell[0]].name, row, column, row, column), origin)
        if (
            part is None
            or isinstance(part.tree, Name)
            or (isinstance(part.tree, syntax.Call) and " " in part.tree.function)
        ):
            labels = [label for label, _ in self._candidates.values()]
            raise invalid_problem(f"{origin}: {unknown('cell, label or defined name', target, labels)}")
        return part

    def _labelled(self, label: str, origin: str) -> Address | None:
        cells = self._cells
        found = [cell for cell, name in zip(cells.variables, cells.names, strict=True) if name == label]
        found += [cell for cell, (own, _) in self._candidates.items() if label in (own, cells.labels.of(cell))]
        if len(found) > 1:
            places = ", ".join(map(cells.book.reference, found[:5]))
            raise invalid_problem(f"{origin}: several cells have this label; name one of them: {places}")
        return found[0] if found else None

    def _cell_of(self, part: Part) -> Address | None:
        if not isinstance(part.tree, Reference | Name):
            return None
        try:
            areas = self._cells.areas_of(part)
        except StemwiseError:  # It may be dropped. If not, calculating it says what is wrong.
            return None
        return areas[0].corner if len(areas) == 1 and areas[0].size == 1 else None

    def _fault(self, goal: Goal, cause: str) -> StemwiseError:
        return self._cells.fault(goal.cell, f"{goal.part.origin}: {cause}")
