"""The words that give a table's rows and columns their roles. A name in `backticks` is never one of them."""

import re
import unicodedata
from functools import lru_cache

from stemwise.formats.grid.cells import Row, trimmed
from stemwise.formats.grid.numbers import readings
from stemwise.formats.spelling import RELATIONS, plain, sense_of, type_of
from stemwise.formats.table import synonyms

COLUMNS = synonyms.meanings(
    name="name, names, row, label, constraint, constraints, variable, variables",
    sense="sense, relation, sign, operator, op, direction",
    limit="limit, limits, rhs, right hand side",
    lower="lower, lower limit, lower bound",
    upper="upper, upper limit, upper bound",
    unit="unit, units",
    constant="constant",
    priority="priority",
    weight="weight",
    absolute_tolerance="absolute tolerance, abstol",
    relative_tolerance="relative tolerance, reltol",
    result="total, totals, lhs, left hand side, sumproduct, used, value, slack, shadow price",
    remark="note, notes, comment, comments, description, remark, remarks, kind, type",
)
ROWS = synonyms.meanings(
    lower="lower, lower bound, lower bounds, lower limit, lb, min, minimum",
    upper="upper, upper bound, upper bounds, upper limit, ub, max, maximum",
    type="type, types, variable type",
    model="model, model name",
    result="value, values, solution, plan, decision, decisions, decision variables, changing cells",
    remark="unit, units, note, notes, comment, comments, description",
)
BOUND_ROWS = ("lower", "upper", "type", "integer", "binary")
OBJECTIVE_SENSES = ("min", "max")
DASHES = ("-", "–", "—", "−")
_LONGEST = 40


def key(text: str) -> str:
    """A heading without its letter case and punctuation."""
    return re.sub(r"[-_\s]+", " ", plain(text)).rstrip(": ") if len(text) < _LONGEST else ""


@lru_cache(maxsize=1024)
def folded(text: str) -> str:
    """The key as `synonyms` spells it: also without accents, or a closing remark in brackets."""
    letters = unicodedata.normalize("NFKD", key(text).casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"(?<=\w) ?[(\[].*[)\]]$|[.?¿]", "", bare).strip()


def column_role(text: str) -> str | None:
    return COLUMNS.get(key(text)) or synonyms.COLUMNS.get(folded(text))


def heading_kind(text: str) -> str | None:
    """`number`, `variable`, `coefficient` or `scenario`."""
    return synonyms.HEADINGS.get(folded(text))


def row_role(text: str) -> str | None:
    """What a row without a sense holds. An `integer` or `binary` row holds yes or no for each variable."""
    word = folded(text)
    if role := ROWS.get(key(text)) or synonyms.ROWS.get(word):
        return role
    kind = synonyms.TYPES.get(re.sub(r"^(?:must be|is|only) | (?:only|variables?)$", "", word))
    return None if kind == "continuous" else kind


def keyword_sense(text: str) -> str | None:
    """A sense by its sign or its keyword, which no ordinary phrase is taken for."""
    word = "".join(plain(text).split()).lstrip("'") if len(text) <= 12 else ""
    return sense_of(word) or RELATIONS.get(word) or (word if word in ("between", "free") else None)


def sense_in(text: str) -> str | None:
    """`min`, `max`, `<=`, `>=`, `=`, `between` or `free`."""
    return _sense(text) if 0 < len(text) < _LONGEST and not text[-1].isdigit() else None


@lru_cache(maxsize=1024)
def _sense(text: str) -> str | None:
    return keyword_sense(text) or synonyms.SENSES.get(folded(text))


def objective_in(label: str) -> tuple[str, str] | None:
    """The name and sense in `Maximise profit` or `Gewinn maximieren`. `Max demand` might be a bound, so it has none."""
    words = label.split()
    for verb, rest in ((words[0], words[1:]), (words[-1], words[:-1])) if len(words) > 1 else ():
        if sense := synonyms.VERBS.get(folded(verb.strip("()"))):
            return " ".join(rest).rstrip(":,"), sense
    return None


def type_in(text: str) -> str | None:
    return type_of(text) or synonyms.TYPES.get(folded(text))


def is_blank(text: str) -> bool:
    """Whether the cell only says that there is nothing in it."""
    return not text or text in DASHES or text.lower() in ("n/a", "n.a.")


def name_in(text: str) -> str:
    return text[1:-1] if len(text) > 2 and text[0] == text[-1] == "`" else text


def likeness(name: str) -> str:
    """The same for names that differ only in letter case, in spaces, or in how an accent is encoded."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def cell_for(name: str, *, heading: bool = False) -> str:
    """The text that `name_in` reads back as this name. A `heading` must not look like any of the table's words."""
    reserved = sense_in(name) or (heading and (key(name) in COLUMNS or key(name) in ROWS))
    return f"`{name}`" if reserved or name != trimmed(name) or name != name_in(name) else name


def has_number(row: Row, column: int) -> bool:
    cell = row.cells.get(column)
    return isinstance(cell, float) or (isinstance(cell, str) and bool(readings(cell)))


def has_numbers(row: Row) -> bool:
    return any(has_number(row, column) for column in row.cells)


def label_of(row: Row) -> str:
    """The text of the row's first cell."""
    return row.text(min(row.cells))


def senses_of(row: Row) -> dict[int, str]:
    """The row's senses by column."""
    return {column: sense for column, cell in row.cells.items() if isinstance(cell, str) and (sense := sense_in(cell))}


def states_sense(row: Row, column: int) -> bool:
    """Whether the cell is the row's sense. A word such as `equal` is one only beside numbers: titles have them too."""
    text = row.text(column)
    return bool(sense_in(text)) and len(row.cells) > 1 and (bool(keyword_sense(text)) or has_numbers(row))


def heads_senses(row: Row, column: int) -> bool:
    text = row.text(column)
    if key(text) in COLUMNS:
        return COLUMNS[key(text)] == "sense" and len(row.cells) > 1
    return column_role(text) == "sense" and len(row.cells) > 2 and column != min(row.cells)
