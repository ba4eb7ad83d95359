"""Users' names come in any script, and a locale may hold only ASCII."""

import codecs
import io
import os
import sys


def tolerate_any_text() -> None:
    """Take what is typed as UTF-8 where the locale says ASCII, and write out what the output cannot hold."""
    if _is_ascii(sys.getfilesystemencoding()) and not all(argument.isascii() for argument in sys.argv[1:]):
        # Python has decoded the arguments already, and only its UTF-8 mode keeps both names and paths right.
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    if isinstance(sys.stdin, io.TextIOWrapper):
        sys.stdin.reconfigure(encoding="utf-8" if _is_ascii(sys.stdin.encoding) else None, errors="replace")


def _is_ascii(encoding: str) -> bool:
    return codecs.lookup(encoding).name == "ascii"
