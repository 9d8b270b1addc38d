"""Pass an interruption on to a solver that Pyomo runs as a program, and waits for."""

from __future__ import annotations

import contextlib
import signal
import sys
import threading
from collections.abc import Callable, Iterator

import psutil

_POLL_SECONDS = 0.05
# Time for a program to write its best solution, short of when the whole backend is killed.
_PATIENCE_SECONDS = 0.4


@contextlib.contextmanager
def interrupting_programs(is_due: Callable[[], bool]) -> Iterator[None]:
    """Once `is_due`, give Ctrl-C to the programs that were started inside the block."""
    earlier, is_over = set(psutil.Process().children()), threading.Event()

    def watch() -> None:
        while not is_over.wait(_POLL_SECONDS):
            for program in set(psutil.Process().children()) - earlier if is_due() else ():
                with contextlib.suppress(psutil.Error):
                    if sys.platform != "win32":
                        program.send_signal(signal.SIGINT)
                        is_over.wait(_PATIENCE_SECONDS)
                    program.kill()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        is_over.set()
        watcher.join()
