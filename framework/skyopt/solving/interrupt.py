"""Ctrl-C as a request to stop with the best solution so far."""

import contextlib
import signal
import threading
from collections.abc import Iterator


@contextlib.contextmanager
def catching_interrupt(stop: threading.Event) -> Iterator[None]:
    """Let a first Ctrl-C set `stop`; a second raises `KeyboardInterrupt` as usual.

    A program that handles the signal itself keeps its handler.
    """
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def interrupted(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        stop.set()

    signal.signal(signal.SIGINT, interrupted)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
