"""Show work in a terminal. Users' text always goes in as `Text`, never as markup."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, TypeVar

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from stemwise.errors import StemwiseError
from stemwise_cli.terminal.text import number, printable

if TYPE_CHECKING:
    from stemwise.client import Client
    from stemwise.problem.solution import Solution
    from stemwise.problem.summary import ObjectiveSummary, Problem
    from stemwise.runs.base import RunView
    from stemwise.runs.session import Session

out = Console(highlight=False, markup=False, emoji=False)
err = Console(highlight=False, markup=False, emoji=False, stderr=True)

_MOST_VARIABLES = 40
V = TypeVar("V", bound="RunView")
Cell = str | float | None


@contextmanager
def working(what: str, client: "Client | None" = None) -> Iterator[None]:
    """A live line on a terminal, with the progress of whatever the client waits for."""
    spinner = SpinnerColumn("line" if err.options.ascii_only else "dots")
    columns = (spinner, TextColumn(what), BarColumn(), TextColumn("{task.fields[count]}"), TimeElapsedColumn())
    with Progress(*columns, console=err, transient=True, disable=not err.is_terminal) as progress:
        task = progress.add_task(what, total=None, count="")

        def show(work: "RunView") -> None:
            if work.progress and (total := work.progress.total) > 1:
                progress.update(
                    task, total=total, completed=work.progress.done, count=f"{work.progress.done:,}/{total:,}"
                )

        if client and err.is_terminal:
            client.on_progress = show
        try:
            yield
        finally:
            if client:
                client.on_progress = None


def wait_or_cancel(what: str, client: "Client", work: V) -> tuple[V, bool]:
    """The work once it has ended, and whether Ctrl-C ended it. What it had found by then can still be read."""
    try:
        with working(what, client):
            return client.wait(work), False
    except KeyboardInterrupt:
        with suppress(StemwiseError):  # It may just have ended.
            client.cancel(work)
        return client.get(type(work), work.id), True


def objective_heading(objective: "ObjectiveSummary") -> str:
    return f"{objective.name} ({objective.sense}{', ' + objective.unit if objective.unit else ''})"


def say(text: str, style: str = "") -> None:
    out.print(Text(printable(text), style))


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        err.print(Text(f"note: {printable(warning)}", "yellow"), soft_wrap=True)


def show_table(title: str, columns: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    table = Table(box=box.SIMPLE_HEAD)
    for index, column in enumerate(columns):
        table.add_column(Text(printable(column)), justify="right" if index else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(c) if isinstance(c, str) else "" if c is None else number(c)) for c in row))
    say(title, "bold")
    out.print(table)


def show_problem(problem: "Problem") -> None:
    counts = {"objective": len(problem.objectives), "variable": problem.variables, "constraint": problem.constraints}
    size = ", ".join(f"{count:,} {what}{'s' * (count != 1)}" for what, count in counts.items())
    say(f"{problem.name or 'The model'}: {problem.kind}, {size}\n".strip(), "bold")
    out.print()


def show_payoff(
    problem: "Problem", table: Sequence[Mapping[str, float]], extremes: Mapping[str, Mapping[str, float] | None]
) -> None:
    columns = map(objective_heading, problem.objectives)
    rows = {f"best {name}": row for name, row in zip(problem.names, table, strict=False)} | dict(extremes)
    show_table("Payoff table", ["", *columns], ([label, *row.values()] for label, row in rows.items() if row))


def show_point(session: "Session", previous: Mapping[str, float] | None) -> None:
    """Each objective as a bar from its nadir to its ideal, then the question's tables and paths."""
    current, payoff = session.current, session.payoff
    assert current is not None and payoff is not None
    verdict = "efficient" if current.efficient else "not proved efficient" if current.feasible else "NOT FEASIBLE YET"
    say(f"{'Plan' if current.feasible else 'Point'} {session.iteration} ({verdict})", "bold")
    table = Table(box=box.SIMPLE_HEAD)
    for column in ("objective", "nadir", "", "ideal", "value", "change"):
        table.add_column(column, justify="left" if column in ("objective", "", "ideal") else "right", overflow="fold")
    for objective in session.objectives:
        name = objective.name
        value, nadir, ideal = current.objectives[name], payoff.nadir[name], payoff.ideal[name]
        change = value - previous[name] if previous else 0.0
        moved = abs(change) > 1e-9 * max(abs(value), abs(ideal - nadir))
        table.add_row(
            Text(printable(name)),
            number(nadir),
            _bar((value - nadir) / (ideal - nadir) if ideal != nadir else 1.0),
            number(ideal),
            Text(printable(f"{number(value)} {objective.unit or ''}".strip()), "bold"),
            Text(
                number(change, signed=True) if moved else "",
                "green" if (change > 0) == (objective.sense == "max") else "red",
            ),
        )
    out.print(table)
    if session.question:
        for extra in session.question.tables:
            show_table(extra.title, extra.columns, extra.rows)
        for path in session.question.paths:
            rows: list[list[Cell]] = [[str(index), *point.values()] for index, point in enumerate(path.points, 1)]
            show_table(path.title, ["", *current.objectives], rows)


def _bar(share: float) -> Text:
    width = 24 if out.width >= 100 else 12
    filled = round(width * min(max(share, 0.0), 1.0))
    full, empty = ("#", ".") if out.options.ascii_only else ("█", "░")
    return Text.assemble((full * filled, "cyan"), (empty * (width - filled), "dim"), no_wrap=True)


def show_solution(solution: "Solution") -> None:
    used: list[tuple[str, float]] = [(name, value) for name, value in solution.variables.items() if value]
    show_table("The accepted plan's variables, without zeros", ["variable", "value"], used[:_MOST_VARIABLES])
    if len(used) > _MOST_VARIABLES:
        say(f"and {len(used) - _MOST_VARIABLES:,} more; --json prints them all")
