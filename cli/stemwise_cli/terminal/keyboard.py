"""Hear Enter while the terminal waits for work, without losing answers that are typed ahead."""

import os
import select
import sys
import termios
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

typed_ahead: deque[str] = deque()
"""Lines that were meant for a later question."""


def at_a_terminal() -> bool:
    """Whether a person can type to this command. A job in the background cannot be typed to."""
    try:
        return sys.stdin.isatty() and sys.stderr.isatty() and os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
    except (OSError, AttributeError):  # The terminal is not this process's own, or there is no input at all.
        return False


@contextmanager
def listening() -> Iterator[Callable[[], bool] | None]:
    """Gives a test of whether Enter alone was pressed since the last test; None if answers are already waiting."""
    if not at_a_terminal() or typed_ahead or _has_a_line():
        yield None
        return
    before = termios.tcgetattr(sys.stdin)
    silent = [*before[:3], before[3] & ~termios.ECHO, *before[4:]]  # An echoed line would break the live display.
    try:
        termios.tcsetattr(sys.stdin, termios.TCSANOW, silent)
        yield _enter_was_pressed
    finally:
        with suppress(termios.error):  # The terminal may have closed.
            termios.tcsetattr(sys.stdin, termios.TCSANOW, before)


def _has_a_line() -> bool:
    return bool(select.select([sys.stdin], [], [], 0)[0])


def _enter_was_pressed() -> bool:
    pressed = False
    while _has_a_line() and (line := sys.stdin.readline()):
        if line.strip() or typed_ahead:  # After an answer, an empty line is the next answer.
            typed_ahead.append(line)
        else:
            pressed = True
    return pressed
