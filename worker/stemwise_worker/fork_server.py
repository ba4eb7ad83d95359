"""Start solving processes in milliseconds, as copies of one that has imported the solvers and never solves.

A copy of a process that has solved would hang on the threads that it lacks. Each request is `fork` with the new
process's pipe, or `reap` and a process id. The answer is the id, or the exit code.
"""

import gc
import os
import signal
import socket
import sys
import traceback
from multiprocessing.connection import Connection

from stemwise.runtime.processes import die_with_parent, volunteer_for_oom_kill
from stemwise_worker.solving import serve


def _solve_until_closed(pipe: int, parent: int) -> None:
    try:
        die_with_parent(parent)
        volunteer_for_oom_kill()
        os.nice(10)  # With every core solving, the short steps that renew leases and answer requests go first.
        serve(Connection(pipe), "interactive" in sys.argv[2:])
    except (EOFError, ConnectionError):
        os._exit(0)
    except BaseException:
        traceback.print_exc()
    os._exit(1)


def _answer_requests(control: socket.socket) -> None:
    own = os.getpid()
    while (received := socket.recv_fds(control, 64, 1))[0]:
        request, pipes = received[0].split(), received[1]
        if request[0] == b"reap":
            answer = os.waitstatus_to_exitcode(os.waitpid(int(request[1]), 0)[1])
        elif answer := os.fork():
            os.close(pipes[0])
        else:
            control.close()
            _solve_until_closed(pipes[0], own)
        control.sendall(b"%d" % answer)


if __name__ == "__main__":
    die_with_parent()
    for ignored in (signal.SIGINT, signal.SIGTERM):  # The owner decides whether a job drains or stops.
        signal.signal(ignored, signal.SIG_IGN)
    gc.freeze()
    try:
        _answer_requests(socket.socket(fileno=int(sys.argv[1])))
    except ConnectionError:
        sys.exit(0)
