"""A place in an LP file: which section comes next, the sum that starts here, and what is wrong here."""

import math
import re
from dataclasses import dataclass, field

from stemwise.errors import StemwiseError, quote
from stemwise.formats.lp import syntax
from stemwise.formats.lp.names import choose_patterns
from stemwise.formats.source import at_line, line_of
from stemwise.problem.builder import ModelBuilder

_UNSUPPORTED = {
    r"->": "indicator constraints",
    r"(?:^|[\s+\-:])\[|\^|[^\s\d.]\s*+\*\s*+[^\s\d.]": "quadratic terms",
    r"\bS[12]\s*+::": "SOS constraints",
    r"=\s*+(?:MIN|MAX|ABS|AND|OR|NORM|PWL|POLY|POW|EXP|LOG|SIN|COS|TAN)\w*+\s*+\(": "general constraints",
    r";\s*+$": "statements that end in `;`, as in lp_solve's own format,",
}
_HINTS = {
    r"[,']\d": "write numbers with a decimal point and no thousands separator",
    r"[()/]": "multiply out brackets and fractions",
}
_AFTER_A_NAME = re.compile(r"\s*+[<>=≤≥]|[ \t]*+(?:[-+*^]|free(?!\S))", re.IGNORECASE)
_COLON = re.compile(r"[ \t]*+:")
_HEADING_WITH_COLON = re.compile(r":[ \t]*+\n(?![+-]\d)")
_LETTERS_ALONE = re.compile(r"\n([A-Za-z][-A-Za-z ]{2,40}+)\n")
_NEAR = 200


@dataclass(slots=True)
class Sum:
    terms: dict[int, float] = field(default_factory=dict)
    constant: float = 0.0
    empty: bool = True


class Scanner:
    """Reads `text` from `position` up to `end`. Comments are gone from the text, but its lines keep their numbers."""

    def __init__(self, text: str, builder: ModelBuilder) -> None:
        self.text = "\n" + syntax.COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text) + "\n"
        self.position, self.end = 0, len(self.text)
        self.doubts: dict[str, int] = {}
        """What a warning is to say, with the first position at which it holds."""
        self.patterns = choose_patterns(text, self.text, self.doubt)
        self._builder = builder

    def doubt(self, position: int, text: str) -> None:
        self.doubts.setdefault(text, position)

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self.text, self.position, self.end):
            self.position = found.end()
        return found

    def finished(self) -> bool:
        self.take(syntax.SPACE)
        return self.position >= self.end

    def line(self, position: int | None = None) -> int:
        return max(line_of(self.text, self.position if position is None else position) - 1, 1)

    def indent(self, position: int) -> int:
        """Of the line that holds this position."""
        line = self.text[self.text.rfind("\n", 0, position) + 1 : position]
        return len(line) - len(line.lstrip())

    def open_section(self, heading: re.Match[str]) -> re.Match[str] | None:
        """Narrow the view to the section under this heading, and give the heading after it."""
        colon = _COLON.match(self.text, heading.end())
        self.position = (colon or heading).end()
        candidates = syntax.SECTION.finditer(self.text, self.position)
        following = next((each for each in candidates if self._is_heading(each, heading)), None)
        self.end = following.start() if following else len(self.text)
        return following

    def _is_heading(self, candidate: re.Match[str], current: re.Match[str]) -> bool:
        """A line may also start with a variable or a label that is called `bin`, `max` or `end`."""
        kind = str(candidate.lastgroup)
        word, rest = candidate[kind], self.text[candidate.end() : candidate.end() + _NEAR]
        if len(word.split()) > 1:
            return True
        before = self.text[max(candidate.start() - _NEAR, self.position) : candidate.start()].rstrip()
        if before.endswith(("+", "-", "*")):
            return False
        if kind == "constraints" and current.lastgroup == "sense":
            return True
        if _COLON.match(rest):
            if kind in ("bounds", "general", "binary") and _HEADING_WITH_COLON.match(rest):
                cause = f"{quote(word + ':')} may be a heading or a label; a heading has no colon"
                raise at_line(self.line(candidate.end()), cause)
            return False
        if _AFTER_A_NAME.match(rest):
            return False
        indented = candidate.start(kind) - candidate.start() > current.start(str(current.lastgroup)) - current.start()
        alone = not rest.partition("\n")[0].strip()
        if word in self._builder.columns:
            listing = current.lastgroup in ("general", "binary")
            if listing and alone and not indented and (kind != "end" or rest.strip()):
                cause = f"{quote(word)} may be the variable or a section's heading; indent it if it is the variable"
                raise at_line(self.line(candidate.end()), cause)
            return alone and not indented
        return not indented or (alone and not (current.lastgroup == "sense" and before.endswith(":")))

    def sum(self, *, one_line: bool = False) -> Sum:
        """Terms up to the first that has no sign before it. With `one_line`, only a last sign carries to the next."""
        text, position, end = self.text, self.position, self.end
        columns, match, total = self._builder.columns, self.patterns.term.match, Sum()
        terms, first = total.terms, True
        while term := match(text, position, end):
            signs, number, name = term.groups()
            if not signs and not (first and (number or name)):
                break
            if not number and not name:
                self.position = term.end()
                raise self.expected("a number or a variable")
            position = term.end()
            if one_line:
                if not first and "\n" in text[term.start() : term.start(1)]:
                    position = term.start()
                    break
                if number and name and "\n" in text[term.end(2) : term.start(3)]:
                    name, position = None, term.end(2)
            first, value = False, float(number) if number else 1.0
            if signs and (signs.count("-") + signs.count("−")) % 2:
                value = -value
            if name is None:
                total.constant += value
            elif (column := columns.get(name)) is not None:
                terms[column] = terms.get(column, 0.0) + value
            elif name.lower() in syntax.INFINITIES and not number:
                total.constant += value * math.inf
            elif number and text[term.start(3) - 1].isspace() and syntax.LABEL.match(text, term.start(3), end):
                total.constant += value
                position = term.end(2)
            else:
                self.position = term.start(3)
                terms[self.new_variable(name)] = value
        self.position, total.empty = position, first
        return total

    def new_variable(self, name: str) -> int:
        if name.lower() in ("nan", *syntax.INFINITIES) or name.endswith(";"):
            raise self.expected("a variable")
        if re.search(r"/[\d.]++$", name) and not any("division" in each for each in self._builder.warnings):
            self._builder.warnings.append(f"line {self.line()}: {quote(name)} was read as a name, not as a division")
        return self._builder.column(name)

    def expected(self, what: str) -> StemwiseError:
        """The error for this place: by name if it is something that a linear model cannot have."""
        ended = self.finished()
        place = len(self.text[: self.end].rstrip()) if ended else self.position
        before = self.text[max(place - _NEAR, 0) : place].rpartition("\n")[2]
        after = "" if ended else self.text[place : place + _NEAR].partition("\n")[0]
        for pattern, construct in _UNSUPPORTED.items():
            if re.search(pattern, before + after):
                return at_line(self.line(place), f"{construct} are not supported", "unsupported")
        found = "the section ends" if ended else f"found {quote(after.split()[0])}"
        hint = next((f"; {hint}" for pattern, hint in _HINTS.items() if re.match(pattern, after)), "")
        if not hint and (word := self._lone_word(place)):
            hint = f"; if {quote(word)} is a heading, it is not one that Stemwise knows"
        return at_line(self.line(place), f"expected {what} but {found}{hint}")

    def _lone_word(self, place: int) -> str:
        """A line of letters alone, here or just before, that is not indented."""
        start = self.text.rfind("\n", 0, place)
        for line_start in (start, self.text.rfind("\n", 0, len(self.text[:start].rstrip()))):
            found = _LETTERS_ALONE.match(self.text, max(line_start, 0))
            if found and not syntax.SECTION.match(self.text, line_start):
                return found[1].strip()
        return ""
