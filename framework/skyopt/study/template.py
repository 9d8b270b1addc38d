"""A process that forks a keeper for each job, so that no job pays for starting Python.

It runs no job itself. It only imports what earlier jobs have needed, so each starts afresh.
"""

import contextlib
import gc
import importlib
import os
import select
import socket
import warnings

from skyopt.plugin import installed
from skyopt.solving import process
from skyopt.study import forked, keeper  # noqa: F401

_IDLE_SECONDS = 60
MOST_BYTES = 100_000
"""Of the names of modules in one request."""


def main() -> None:
    """Standard input is a socket. Each request brings two pipes, and modules to import first."""
    requests, _ = process.take_pipes()
    line = socket.socket(fileno=requests.fileno())
    # Libraries start threads as they load, but those that matter here are ready for a fork.
    warnings.filterwarnings("ignore", "This process .* is multi-threaded")
    installed()
    keepers: set[int] = set()
    while True:
        is_called = select.select([line], [], [], _IDLE_SECONDS)[0]
        keepers = {pid for pid in keepers if not os.waitpid(pid, os.WNOHANG)[0]}
        if is_called:
            names, pipes, *_ = socket.recv_fds(line, MOST_BYTES, 2)
            if not pipes:
                break
            for name in names.decode().split():
                with contextlib.suppress(Exception, SystemExit):
                    importlib.import_module(name)
            gc.freeze()  # A collection in a fork would copy every page.
            keepers.add(_fork(line, *pipes))
        elif not keepers:
            break
    for pid in keepers:
        os.waitpid(pid, 0)
    os._exit(0)


def _fork(line: socket.socket, requests: int, replies: int) -> int:
    if pid := os.fork():
        os.close(requests)
        os.close(replies)
        return pid
    try:
        os.dup2(2, line.fileno())
        keeper.keep(os.fdopen(requests, "rb"), os.fdopen(replies, "wb"), "fork")
    finally:
        os._exit(0)
