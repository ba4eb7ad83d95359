"""The ways in which people spell a sense, a variable's type and a relation."""

from stemwise.problem.model import Sense

_SENSES: dict[str, Sense] = {
    **dict.fromkeys(("min", "minimize", "minimise", "minimum"), "min"),
    **dict.fromkeys(("max", "maximize", "maximise", "maximum"), "max"),
}
_TYPES = {
    **dict.fromkeys(("continuous", "cont", "real", "c"), "continuous"),
    **dict.fromkeys(("integer", "int", "general", "i"), "integer"),
    **dict.fromkeys(("binary", "bin", "boolean", "bool", "b"), "binary"),
}
RELATIONS = {
    **dict.fromkeys(("<=", "=<", "≤", "≦", "⩽", "<"), "<="),
    **dict.fromkeys((">=", "=>", "≥", "≧", "⩾", ">"), ">="),
    **dict.fromkeys(("=", "=="), "="),
}


def sense_of(word: str) -> Sense | None:
    return _SENSES.get(word.strip().lower())


def type_of(word: str) -> str | None:
    return _TYPES.get(word.strip().lower())
