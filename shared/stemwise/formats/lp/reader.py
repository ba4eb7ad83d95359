"""Read an LP file."""

import math
import re

from stemwise.errors import quote, unknown
from stemwise.formats.annotations import Attribute, restored
from stemwise.formats.labelling import ATTRIBUTES, with_attributes
from stemwise.formats.lp import syntax
from stemwise.formats.lp.scanner import Scanner, Sum
from stemwise.formats.reshaping import with_constants_folded
from stemwise.formats.source import Source, at_line, listed
from stemwise.formats.spelling import RELATIONS, unused_name
from stemwise.problem.builder import ModelBuilder
from stemwise.problem.model import Model, Objective, Sense

_ATTRIBUTES = dict(zip(map(str.lower, syntax.ATTRIBUTE_WORDS), ATTRIBUTES, strict=True))
_MIRRORED = {"<=": ">=", ">=": "<=", "=": "="}
_END_OF_LINE = re.compile(r"[^\S\n]*+(?:\n|\Z)")


def read(source: Source) -> Model:
    text = source.text()
    title = syntax.TITLE.search(text, 0, 2000)
    model = _Reader(text, ModelBuilder(source.limits)).read((title[1] or title[2] or "").strip() if title else "")
    return restored(with_constants_folded(model), text, source.warnings)


class _Reader:
    def __init__(self, text: str, builder: ModelBuilder) -> None:
        self._builder = builder
        self._scan = Scanner(text, builder)
        self._labels: set[str] = set()
        self._binary: list[int] = []
        self._in_no_row: list[str] = []
        self._first_unknown = ""
        self._doubts: dict[str, int] = {}  # The first position of each.

    def read(self, name: str) -> Model:
        scan = self._scan
        scan.finished()
        heading = syntax.SECTION.match(scan.text, scan.text.rfind("\n", 0, scan.position))
        if not heading or heading.lastgroup != "sense":
            raise scan.expected("Minimize or Maximize")
        following = scan.open_section(heading)
        self._objectives("max" if heading["sense"].lower().startswith("max") else "min")
        while following and following.lastgroup != "end":
            heading, following = following, scan.open_section(following)
            self._section(str(heading.lastgroup), heading)
        if following is None:
            self._builder.warnings.append("the file has no `End`; check that it was not cut short")
        elif rest := scan.text[following.end() :].lstrip():
            raise at_line(scan.line(len(scan.text) - len(rest)), "the file goes on after `End`")
        self._finish()
        return self._builder.draft(name)

    def _section(self, kind: str, heading: re.Match[str]) -> None:
        if kind == "sense":
            cause = "a file has one sense; reverse an objective with `Weight=-1` after its label"
            raise at_line(self._scan.line(heading.end()), cause)
        while not self._scan.finished():
            if kind in syntax.REFUSED:
                cause = f"{syntax.REFUSED[kind]} are not supported"
                raise at_line(self._scan.line(heading.end()), cause, "unsupported")
            if kind == "constraints":
                self._constraint()
            elif kind == "bounds":
                self._bound()
            else:
                self._integer(binary=kind == "binary")

    def _objectives(self, sense: Sense) -> None:
        scan, section_end = self._scan, self._scan.end
        while not scan.finished() or not self._builder.objectives:
            label, start = scan.take(syntax.LABEL), scan.position
            following = syntax.LABEL_ON_NEW_LINE.search(scan.text, start, section_end)
            scan.end = following.start() if following else section_end
            name = label[1] if label else "obj"
            if any(objective.name == name for objective in self._builder.objectives):
                raise at_line(scan.line(start), f"objective {quote(name)}: the name is a duplicate")
            attributes, total = self._attributes(), scan.sum()
            if not scan.finished():
                raise scan.expected("+, - or `Subject To`")
            self._builder.add_objective(
                with_attributes(Objective(name, sense, total.constant), attributes), total.terms
            )
            scan.end = section_end

    def _attributes(self) -> dict[Attribute, float]:
        values: dict[Attribute, float] = {}
        while found := self._scan.take(syntax.ATTRIBUTE):
            if (field := _ATTRIBUTES[found[1].lower()]) in values:
                raise at_line(self._scan.line(), f"{found[1]} is given twice")
            values[field] = float(found[2])
        return values

    def _constraint(self) -> None:
        scan = self._scan
        label, start = scan.take(syntax.LABEL), scan.position
        if label:
            if label[1] in self._labels:
                raise at_line(scan.line(), f"constraint {quote(label[1])}: the name is a duplicate")
            self._labels.add(label[1])
        left, relation = scan.sum(), self._relation()
        limit_first = not left.empty and not left.terms
        right = self._middle() if limit_first else self._side()
        if limit_first and right.terms:
            body, limits = right, [(_MIRRORED[relation], left.constant)]
            if syntax.RELATION.match(scan.text, scan.position, scan.end):
                second, last = self._relation(), self._side()
                if second != relation or relation == "=" or last.terms:
                    raise at_line(scan.line(), "a range must read like 1 <= x + y <= 2, with numbers on the outside")
                limits.append((relation, last.constant))
        else:
            body, limits = left, [(relation, right.constant)]
            for column, value in right.terms.items():
                body.terms[column] = body.terms.get(column, 0.0) - value
            if right.terms:
                self._doubts.setdefault("variables on the right of a constraint were moved to the left", start)
        if not scan.take(_END_OF_LINE) and not syntax.LABEL.match(scan.text, scan.position, scan.end):
            raise scan.expected("the end of the constraint")
        lower, upper = -math.inf, math.inf
        for side, limit in limits:
            lower = lower if side == "<=" else limit - body.constant
            upper = upper if side == ">=" else limit - body.constant
        self._builder.add_constraint(label[1] if label else "", body.terms, lower, upper)

    def _relation(self) -> str:
        if found := self._scan.take(syntax.RELATION):
            return RELATIONS[found[1]]
        raise self._scan.expected("+, -, <=, >= or =")

    def _side(self) -> Sum:
        """A right-hand side ends with its line, because the next constraint needs no label."""
        scan = self._scan
        if syntax.LABEL.match(scan.text, scan.position, scan.end) or (side := scan.sum(one_line=True)).empty:
            raise scan.expected("a number")
        return side

    def _middle(self) -> Sum:
        """What follows `1 <=`: a limit, if the row has no terms, or else the row's terms over any number of lines."""
        scan, start = self._scan, self._scan.position
        if not (side := self._side()).terms:
            return side
        first_line_end, scan.position = scan.position, start
        side = scan.sum()
        if scan.position > first_line_end and scan.indent(scan.position) <= scan.indent(start):
            self._doubts.setdefault("this line was read as going on from the one above; indent it if so", scan.position)
        return side

    def _bound(self) -> None:
        scan, builder = self._scan, self._builder
        found = syntax.BOUND.match(scan.text, scan.position, scan.end)
        if not found or not (found[1] or found[4] or found[6]):
            raise scan.expected("a bound such as `0 <= x <= 5` or `x free`")
        before, first, name, second, after, free = found.groups()
        sides = [(_MIRRORED[RELATIONS[first]], before)] if first else []
        sides += [(RELATIONS[second], after)] if second else []
        if (len(sides) == 2 and {side for side, _ in sides} != {"<=", ">="}) or (first and free):
            raise at_line(scan.line(), "a bound on both sides must read like 0 <= x <= 5")
        column = self._variable(name)
        for side, text in [(">=", "-inf"), ("<=", "inf")] if free else sides:
            value = float("".join(text.split()).replace("−", "-").replace("∞", "inf"))
            if side != "<=":
                builder.lower[column] = value
            if side != ">=":
                builder.upper[column] = value
        scan.position = found.end()

    def _integer(self, *, binary: bool) -> None:
        if not (found := self._scan.take(syntax.LISTED_NAME)):
            raise self._scan.expected("a variable")
        name = found[1]
        column = self._variable(name if name in self._builder.columns else name.removesuffix(","))
        self._builder.integer[column] = 1
        self._binary += [column] if binary else []

    def _variable(self, name: str) -> int:
        if (column := self._builder.columns.get(name)) is not None:
            return column
        if not self._in_no_row:
            cause = unknown("variable", name, self._builder.columns)
            self._first_unknown = f"line {self._scan.line()}: in the rows, {cause}"
        self._in_no_row.append(name)
        return self._scan.new_variable(name)

    def _finish(self) -> None:
        builder = self._builder
        for column in self._binary:
            builder.make_binary(column)
        for index, name in enumerate(builder.constraints):
            if not name:
                builder.constraints[index] = unused_name(f"c{index + 1}", self._labels)
        if self._in_no_row:
            builder.warnings.append(f"{self._first_unknown} (added, though no row uses it: {listed(self._in_no_row)})")
        builder.warnings += [f"line {self._scan.line(at)}: {doubt}" for doubt, at in self._doubts.items()]
