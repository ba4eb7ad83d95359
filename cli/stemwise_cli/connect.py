"""Reach a service for one command: the one that was named, or a private stack that stops again afterwards."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from stemwise.client import Client


@contextmanager
def connect(url: str | None) -> Iterator["Client"]:
    from stemwise_cli.supervisor.stack import Stack
    from stemwise_cli.terminal.progress import working

    with ExitStack() as cleanup:
        if not url:
            with working("Starting a private service"):
                url = cleanup.enter_context(cleanup.enter_context(Stack()).supervised()).url
        from stemwise.client import Client

        yield cleanup.enter_context(Client(url))
