"""What a terminal shows while work computes: the time, the best plan so far, and how to take it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import TYPE_CHECKING, TypeVar

from rich.console import Group
from rich.live import Live
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.text import Text

from stemwise.errors import StemwiseError
from stemwise_cli.terminal import keyboard
from stemwise_cli.terminal.display import err
from stemwise_cli.terminal.text import number, printable

if TYPE_CHECKING:
    from stemwise.client import Client, RunView, Session

V = TypeVar("V", bound="RunView")


@contextmanager
def working(what: str, client: "Client | None" = None, *, stoppable: bool = False) -> Iterator[None]:
    """Live lines about whatever the client waits for. If it is `stoppable`, Enter takes the best known."""
    if not err.is_terminal:
        yield
        return
    with keyboard.listening() if stoppable else nullcontext() as enter_was_pressed:
        watch = _Watch(what, client, enter_was_pressed)
        with Live(watch, console=err, transient=True, refresh_per_second=8):
            if client:
                client.on_progress = watch.update
            try:
                yield
            finally:
                if client:
                    client.on_progress = None


def wait_or_cancel(what: str, client: "Client", work: V, *, stoppable: bool) -> tuple[V, bool]:
    """The work once it has ended, and whether Ctrl-C ended it. What it had found by then can still be read."""
    try:
        with working(what, client, stoppable=stoppable):
            return client.wait(work), False
    except KeyboardInterrupt:
        with suppress(StemwiseError):  # It may just have ended.
            client.cancel(work)
        return client.get(type(work), work.id), True


class _Watch:
    def __init__(self, what: str, client: "Client | None", enter_was_pressed: Callable[[], bool] | None) -> None:
        self._client, self._enter_was_pressed = client, enter_was_pressed
        self._bar = Progress(
            SpinnerColumn("line" if err.options.ascii_only else "dots"),
            TextColumn(what),
            BarColumn(),
            TextColumn("{task.fields[count]}"),
            TimeElapsedColumn(),
            console=err,
        )
        self._task = self._bar.add_task(what, total=None, count="")
        self._lines: list[Text] = []
        self._stopping = False

    def __rich__(self) -> Group:
        return Group(self._bar, *self._lines)

    def update(self, work: "RunView") -> None:
        from stemwise.client import Session

        if work.progress and (total := work.progress.total) > 1:
            done = work.progress.done
            self._bar.update(self._task, total=total, completed=done, count=f"{done:,}/{total:,}")
        if self._client and self._enter_was_pressed and self._enter_was_pressed() and not self._stopping:
            self._stopping = True
            try:
                self._client.stop(work, wait=False)
            except StemwiseError as error:
                if error.code != "conflict":  # That says that it has just ended.
                    raise
        lines = incumbent_lines(work) if isinstance(work, Session) else []
        if self._stopping:
            offer = "Stopping." if lines else "Stopping, as soon as there is an answer."
        else:
            offer = "Press Enter to use this plan." if lines else "Press Enter to stop, and use the best that is known."
        self._lines = [Text(printable(line)) for line in lines] + [Text(offer, "dim")] * bool(self._enter_was_pressed)


def incumbent_lines(session: "Session") -> list[str]:
    """The plan that stopping would give, and how far the bound is from it."""
    if not (best := session.incumbent):
        return []
    units = {each.name: f" {each.unit}" if each.unit else "" for each in session.objectives}

    def amounts(values: dict[str, float]) -> str:
        return ", ".join(f"{name} {number(value)}{units[name]}" for name, value in values.items())

    found = f"found after {best.seconds:.1f} s" if best.seconds else "known from before"
    if best.room and any(best.room.values()):
        bound = f"No plan is better by more than: {amounts(best.room)}{' at once' * (len(best.room) > 1)}"
    elif best.room or best.gap == 0:
        bound = "No plan is better for this step; checking that it is efficient"
    else:
        bound = "No limit is known yet to how much better a plan could be"
    gap = f" (gap {best.gap:.1%})" if best.gap and best.gap < 0.9995 else ""  # A gap of 100% says nothing.
    return [f"Best so far, {found}: {amounts(best.objectives)}", bound + gap]
