"""A problem's code runs in the user's process: whatever goes wrong in it is reported by name."""

import contextlib
import logging
import threading
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from skyopt.errors import PluginError, SkyoptError
from skyopt.plugin import Problem

T = TypeVar("T")
PATIENCE_SECONDS = 5.0


@contextlib.contextmanager
def blaming(problem: Problem[Any, Any]) -> Iterator[None]:
    """Turn a crash into a `PluginError` that names the problem."""
    try:
        yield
    except SkyoptError:
        raise
    except (Exception, SystemExit) as error:
        message = f"Problem {problem.name!r} crashed: {type(error).__name__}: {error}"
        raise PluginError(message) from error


@contextlib.contextmanager
def watching(problem: Problem[Any, Any], overrun: Callable[[], float]) -> Iterator[None]:
    """Warn by name about a method that hangs. It cannot be killed as a backend can."""
    done = threading.Event()

    def watch() -> None:
        while not done.wait(0.5):
            if overrun() > PATIENCE_SECONDS:
                logging.getLogger("skyopt").warning(
                    "Problem %r is running past the time limit. Press Ctrl-C twice to abort.",
                    problem.name,
                )
                return

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        done.set()


def expect(problem: Problem[Any, Any], returned: object, kind: type[T]) -> T:
    """What the problem returned, if it is of the promised kind."""
    if not isinstance(returned, kind):
        raise PluginError(
            f"Problem {problem.name!r} returned {returned!r:.60} instead of a {kind.__name__}."
        )
    return returned
