"""How far a study has come: a bar on a terminal, and a line now and then in a log."""

import contextlib
import datetime
import sys
import time
from collections.abc import Callable, Iterator

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

_SECONDS_BETWEEN_LINES = 30


def duration(seconds: float) -> str:
    return str(datetime.timedelta(seconds=round(seconds)))


@contextlib.contextmanager
def showing_progress(
    stored: int, limits: list[float], workers: int, is_shown: bool
) -> Iterator[Callable[[float, bool], None]]:
    """Gives a function to call with each run's time limit, and whether it failed, as it ends."""
    console = Console(file=sys.stderr)
    total, budget = stored + len(limits), sum(limits)
    done, failed, spent = stored, 0, 0.0
    began = printed = time.monotonic()
    bar = Progress(
        BarColumn(),
        TextColumn("{task.description}"),
        console=console,
        disable=not (is_shown and console.is_terminal),
    )

    def words() -> str:
        # The runs to come are taken to use the same share of their limits as those that ended.
        pace = (time.monotonic() - began) / spent if spent else 1 / workers
        left = f", about {duration(pace * (budget - spent))} left" * (done < total)
        return f"{done:,} of {total:,} runs done{f', {failed:,} failed' * bool(failed)}{left}"

    def advance(limit: float, has_failed: bool) -> None:
        nonlocal done, failed, spent, printed
        done, failed, spent = done + 1, failed + has_failed, spent + limit
        bar.update(line, completed=done, description=words())
        is_due = done == total or time.monotonic() - printed > _SECONDS_BETWEEN_LINES
        if is_shown and not console.is_terminal and is_due:
            printed = time.monotonic()
            print(words(), file=sys.stderr)

    line = bar.add_task(words(), total=total, completed=done)
    if is_shown and not console.is_terminal:
        print(words(), file=sys.stderr)
    with bar:
        yield advance
