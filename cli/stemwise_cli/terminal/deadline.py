"""How long a command waits for an answer: a person a few seconds, and a script for the proof."""

import math
import sys
from dataclasses import dataclass

from stemwise.errors import StemwiseError
from stemwise_cli.options import PATIENCE
from stemwise_cli.terminal.keyboard import at_a_terminal


@dataclass(frozen=True)
class Deadline:
    """`seconds` is the request's `answer_within`. It is `assumed` if nobody asked for it."""

    seconds: float | None
    interactive: bool
    assumed: bool = False

    def hints(self, *, cut_short: bool) -> list[str]:
        """For an answer that a deadline may have cut short, where the user does not know of one."""
        hint = f"a terminal asks for an answer within {PATIENCE:g} s; `--answer-within inf` waits for the proof"
        return [hint] if self.assumed and cut_short else []


def choose_deadline(asked: float | None, *, scripted: bool, limited: bool) -> Deadline:
    """A run is `scripted` if its flags say so, or it has no terminal. One that is `limited` has its own time limit."""
    if asked is not None and not asked > 0:
        raise StemwiseError("invalid_request", f"--answer-within is a number of seconds above 0, or inf; not {asked:g}")
    interactive = not scripted and at_a_terminal()
    if asked is None and interactive and not limited:
        return Deadline(PATIENCE, interactive, assumed=True)
    return Deadline(None if asked == math.inf else asked, interactive)


def output_is_kept(*flags: object) -> bool:
    """Whether results go to a file or a program, as they do in a script that is run from a terminal."""
    return any(flags) or not sys.stdout.isatty()
