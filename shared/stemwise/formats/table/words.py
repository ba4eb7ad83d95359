"""The words that give a table's rows and columns their roles. A name in `backticks` is never one of them."""

import re

from stemwise.formats.grid.cells import trimmed
from stemwise.formats.spelling import RELATIONS, plain, sense_of


def _roles(**words: str) -> dict[str, str]:
    return {word: role for role, spellings in words.items() for word in spellings.split(", ")}


COLUMNS = _roles(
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
ROWS = _roles(
    lower="lower, lower bound, lower bounds, lower limit, lb, min, minimum",
    upper="upper, upper bound, upper bounds, upper limit, ub, max, maximum",
    type="type, types, variable type",
    model="model, model name",
    result="value, values, solution, plan, decision, decisions, decision variables, changing cells",
    remark="unit, units, note, notes, comment, comments, description",
)
NO_BOUND = ("none", "free", "no bound", "no limit", "unbounded", "unlimited")


def key(text: str) -> str:
    """A heading without its letter case and punctuation."""
    return re.sub(r"[-_\s]+", " ", plain(text)).rstrip(": ") if len(text) < 40 else ""


def sense_in(text: str) -> str | None:
    """`min`, `max`, `<=`, `>=`, `=`, `between` or `free`."""
    if len(text) > 12:
        return None
    word = "".join(plain(text).split()).lstrip("'")
    return sense_of(word) or RELATIONS.get(word) or (word if word in ("between", "free") else None)


def name_in(text: str) -> str:
    return text[1:-1] if len(text) > 2 and text[0] == text[-1] == "`" else text


def cell_for(name: str, *, heading: bool = False) -> str:
    """The text that `name_in` reads back as this name. A `heading` must not look like any of the table's words."""
    reserved = sense_in(name) or (heading and (key(name) in COLUMNS or key(name) in ROWS))
    return f"`{name}`" if reserved or name != trimmed(name) or name != name_in(name) else name
