"""Watch a backend from inside its process, for what a result does not show."""

import copy
import dataclasses
import enum
import functools
from collections.abc import Iterator
from typing import Any, Literal

import numpy as np

from skyopt.blocks import GlobalConstraint
from skyopt.plugin import Backend, Outcome, Task

Cut = Literal["time limit", "interruption"]
_CUT_SECONDS = 0.3


class Seen(enum.StrEnum):
    """What the watcher can observe. Each travels as a warning of the result."""

    CHANGED_FORM = "the backend changed the arrays of its form"
    BROKEN_AUXILIARY = "the auxiliary variables of the best solution break the form"
    BOUND = "the backend reported a bound"
    RETURNED = "the backend returned before its process was due to be stopped"


def watched(backend: Backend[Any], cut: Cut | None = None) -> Backend[Any]:
    """The same backend under observation.

    With `cut`, its task soon looks timed out or interrupted, while the real limit is far off.
    The framework would kill a late backend within a second, which on a busy machine says little.
    """
    twin = copy.copy(backend)
    vars(twin)["solve"] = functools.partial(_solve, backend, cut)
    return twin


def _solve(backend: Backend[Any], cut: Cut | None, task: Task[Any]) -> Outcome:
    time_left, should_stop, report_bound = task.time_left, task.should_stop, task.report_bound
    spare = time_left() - _CUT_SECONDS

    def noted(bound: float, level: int = 0) -> None:
        task.warn(Seen.BOUND)
        report_bound(bound, level)

    vars(task)["report_bound"] = noted
    if cut == "time limit":
        vars(task)["time_left"] = lambda: max(time_left() - spare, 0.0)
    elif cut == "interruption":
        vars(task)["should_stop"] = lambda: should_stop() or time_left() < spare
    before = list(_contents(task.form))
    outcome = backend.solve(task)
    if before != list(_contents(task.form)):
        task.warn(Seen.CHANGED_FORM)
    elif task.best is not None and not task.form.is_valid(task.best):
        task.warn(Seen.BROKEN_AUXILIARY)
    if time_left() > spare / 10:
        task.warn(Seen.RETURNED)
    return outcome


def _contents(part: Any) -> Iterator[bytes]:
    if isinstance(part, np.ndarray):
        yield part.tobytes()
    elif isinstance(part, tuple):
        for each in part:
            yield from _contents(each)
    elif dataclasses.is_dataclass(part):
        for field in dataclasses.fields(part):
            yield from _contents(getattr(part, field.name))
        if isinstance(part, GlobalConstraint):
            yield part.variables.tobytes()
