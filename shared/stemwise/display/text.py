"""Short lines and small HTML tables. Whatever a user wrote stays text."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from itertools import islice

_LONGEST_LINE = 160
_LONGEST_CELL = 80
_MOST_ROWS = 20
_MOST_COLUMNS = 14
_MOST_WARNINGS = 5
_NO_MATHS = 'class="tex2jax_ignore mathjax_ignore"'
"""Keeps Jupyter from setting the text between two dollar signs as mathematics."""


def number(value: float) -> str:
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value + 0.0:,.6g}"


def count(how_many: int, noun: str) -> str:
    return f"{how_many:,} {noun}{'' if how_many == 1 else 's'}"


def values(by_name: Mapping[str, float]) -> str:
    return ", ".join(f"{_cut(name, 24)}={number(value)}" for name, value in by_name.items())


def line(title: str, parts: Iterable[str | None]) -> str:
    return f"<{_cut(f'{title}: ' + '; '.join(filter(None, parts)), _LONGEST_LINE - 2)}>"


def paragraph(text: str) -> str:
    return f"<p {_NO_MATHS}>{escape(_cut(text, 500))}</p>"


def warnings(texts: Sequence[str]) -> str:
    more = [f"and {len(texts) - _MOST_WARNINGS:,} more"] if len(texts) > _MOST_WARNINGS else []
    return "".join(map(paragraph, [*(f"Warning: {text}" for text in texts[:_MOST_WARNINGS]), *more]))


def table(columns: Sequence[str], rows: Iterable[Sequence[object]], total: int | None = None) -> str:
    """The first rows and columns, and a word on what is left out. Without `total`, every row."""
    shown = list(rows if total is None else islice(rows, _MOST_ROWS))
    if not shown:
        return ""
    body = "".join(_row("td", row) for row in shown)
    left = {"more row": (total or len(shown)) - len(shown), "more column": len(columns) - _MOST_COLUMNS}
    more = " and ".join(count(how_many, noun) for noun, how_many in left.items() if how_many > 0)
    note = paragraph(f"… and {more}") if more else ""
    return f"<table {_NO_MATHS}><thead>{_row('th', columns)}</thead><tbody>{body}</tbody></table>{note}"


def _row(tag: str, cells: Sequence[object]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(_cell(cell))}</{tag}>" for cell in cells[:_MOST_COLUMNS]) + "</tr>"


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return number(value) if isinstance(value, float) else "" if value is None else _cut(str(value), _LONGEST_CELL)


def _cut(text: str, longest: int) -> str:
    text = "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text[: longest + 1])
    return text if len(text) <= longest else text[: longest - 1] + "…"
