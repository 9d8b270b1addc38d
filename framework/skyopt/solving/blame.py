"""A problem's code runs in the user's process: whatever goes wrong in it is reported by name."""

import contextlib
from collections.abc import Iterator
from typing import Any, TypeVar

from skyopt.errors import PluginError, SkyoptError
from skyopt.plugin import Problem

T = TypeVar("T")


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


def expect(problem: Problem[Any, Any], returned: object, kind: type[T]) -> T:
    """What the problem returned, if it is of the promised kind."""
    if not isinstance(returned, kind):
        raise PluginError(
            f"Problem {problem.name!r} returned {returned!r:.60} instead of a {kind.__name__}."
        )
    return returned
