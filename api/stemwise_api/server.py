"""Run the HTTP service."""

import gc
import socket

import uvicorn

from stemwise.settings import Settings
from stemwise_api.app import create_app


def run_api(settings: Settings, listener: socket.socket) -> None:
    """Serve on a listening socket until SIGTERM."""
    config = uvicorn.Config(
        create_app(settings), log_config=None, access_log=False, timeout_keep_alive=75, timeout_graceful_shutdown=5
    )
    gc.freeze()
    uvicorn.Server(config).run([listener])
