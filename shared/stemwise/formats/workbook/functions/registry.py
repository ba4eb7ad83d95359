"""The functions by name."""

from collections.abc import Callable
from typing import TypeVar

from stemwise.formats.workbook.arrays import Value
from stemwise.formats.workbook.scope import Function

Run = TypeVar("Run", bound=Callable[..., Value])

FUNCTIONS: dict[str, Function] = {}


def function(name: str, kinds: str, least: int = 1) -> Callable[[Run], Run]:
    """Register a function that needs at `least` so many arguments. `Function` tells what the kinds are."""

    def register(run: Run) -> Run:
        FUNCTIONS[name] = Function(run, kinds, least)
        return run

    return register
