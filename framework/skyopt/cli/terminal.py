"""What the terminal shows while a command works, and the warnings after it."""

import contextlib
import logging
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence

from rich.console import Console
from rich.progress import Progress as Display
from rich.progress import SpinnerColumn, TextColumn, TimeElapsedColumn

from skyopt.report.wording import costs
from skyopt.solving.result import Progress

Names = Callable[[int], Sequence[str]]
_NOTICE_SECONDS = 3.0  # Loading compiled code from the cache takes less.


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


class _Phases(logging.Handler):
    def __init__(self, show: Callable[[str], None]):
        super().__init__(logging.INFO)
        self._show = show

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno > logging.INFO:
            warn([record.getMessage()])
        else:
            self._show(record.getMessage())


@contextlib.contextmanager
def relaying_log(show_phase: Callable[[str], None] = lambda phase: None) -> Iterator[None]:
    """Print the framework's warnings as they come, and pass its phases on."""
    logger = logging.getLogger("skyopt")
    handler, level = _Phases(show_phase), logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@contextlib.contextmanager
def working(names: Names | None = None) -> Iterator[Callable[[Progress], None]]:
    """Show the phase, the elapsed time, the best objective and the bound on a terminal.

    Meanwhile, whatever a plugin prints goes to standard error: standard output is for the result.
    """
    console = Console(file=sys.stderr)
    text = TextColumn("{task.description}  {task.fields[figures]}", markup=False)
    display = Display(
        SpinnerColumn(),
        TimeElapsedColumn(),
        text,
        console=console,
        transient=True,
        refresh_per_second=5,
        disable=not console.is_terminal,
    )
    line = display.add_task("Starting", total=None, figures="")

    def show_progress(step: Progress) -> None:
        known = {"best": step.objective, "bound": step.bound}
        parts = [
            f"{label}: {costs(names(len(values)), values)}"
            for label, values in known.items()
            if names and values and any(value is not None for value in values)
        ]
        display.update(line, figures="  ".join(parts))

    notice = threading.Timer(0, print)

    def show_phase(phase: str) -> None:
        nonlocal notice
        display.update(line, description=phase)
        notice.cancel()
        # In a log there is no live line, and a first run would seem to hang.
        if not console.is_terminal and phase.startswith("Compiling"):
            notice = threading.Timer(_NOTICE_SECONDS, print, [phase], {"file": sys.stderr})
            notice.start()

    try:
        with relaying_log(show_phase), contextlib.redirect_stdout(sys.stderr), display:
            yield show_progress
    finally:
        notice.cancel()
