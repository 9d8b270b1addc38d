"""What a problem's method works with: the instance, the clock, and the user's backend."""

from __future__ import annotations

import contextlib
import logging
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager
from functools import cached_property
from typing import Any, Generic

from skyopt.model.model import Model
from skyopt.plugin import Backend, Formulation, Plan, Problem
from skyopt.plugin.problem import Instance, ProblemOptions
from skyopt.plugin.task import precedes
from skyopt.solving.result import Progress, Result
from skyopt.solving.settings import Settings
from skyopt.solving.solve import solve_with

log = logging.getLogger("skyopt")


class Run(Generic[ProblemOptions, Instance]):
    """One run of a method. All its solves share the user's settings and one time limit.

    Attributes
    ----------
    instance, options
        What the problem read, and its options.
    seed
        For the method's own random choices.
    """

    def __init__(
        self,
        problem: Problem[ProblemOptions, Instance],
        instance: Instance,
        options: ProblemOptions,
        settings: Settings,
        backend: Backend[Any],
        stop: threading.Event,
        on_progress: Callable[[Progress], None] | None,
    ):
        self.instance, self.options, self.seed = instance, options, settings.seed
        self._problem, self._settings, self._backend = problem, settings, backend
        self._stop, self._on_progress = stop, on_progress
        self._began = time.monotonic()
        self._off_clock = {"build": 0.0, "compile": 0.0}
        self._trace: list[Progress] = []
        self._warnings: list[str] = []
        self._used: str | None = None
        self._traced: Result | None = None
        self._is_waiting = False

    @cached_property
    def formulation(self) -> Formulation:
        """The problem's model of the whole instance, built once and off the clock."""
        with self.building():
            return self._problem.formulate(self.instance, self.options)

    def building(self) -> AbstractContextManager[None]:
        """Stop the clock while the model of another whole instance is built."""
        log.info("Building the model")
        return self._paused("build")

    def compiling(self) -> AbstractContextManager[None]:
        """Stop the clock for one-off compilation, which the problem should cache on disk."""
        log.info("Compiling (cached for later runs)")
        return self._paused("compile")

    def elapsed(self) -> float:
        """The seconds that count against the time limit so far."""
        return time.monotonic() - self._began - sum(self._off_clock.values())

    def time_left(self) -> float:
        """Seconds until the time limit."""
        return max(self._settings.time_limit - self.elapsed(), 0.0)

    def should_stop(self) -> bool:
        """Whether time is up or the user interrupted: the method then returns its best plan."""
        return self._stop.is_set() or not self.time_left()

    def report(self, objective: tuple[float, ...]) -> None:
        """Add the cost of a whole plan to the trace, if it is the best so far."""
        best = self._trace[-1].objective if self._trace else None
        if best is None or precedes(objective, best):
            self._record(Progress(self.elapsed(), objective, None))

    def solve(
        self,
        model: Model,
        backend: str | None = None,
        *,
        options: Mapping[str, Any] | None = None,
        time_limit: float | None = None,
        work_limit: int | None = None,
        seed: int | None = None,
        traced: bool = False,
    ) -> Result:
        """Solve a subproblem within the time that is left, by default on the user's backend.

        If `traced`, the model's progress is the run's. The other arguments are as in `solve`.
        """
        seconds = self.time_left() if time_limit is None else min(time_limit, self.time_left())
        given = {"time_limit": seconds, "work_limit": work_limit, "seed": seed}
        settings = self._settings.model_copy(
            update={k: v for k, v in given.items() if v is not None}
        )
        before = self.elapsed()

        def record(step: Progress) -> None:
            self._record(Progress(before + step.seconds, step.objective, step.bound))

        chosen = backend or self._backend
        on_progress = record if traced else None
        with self._waiting():
            result = solve_with(settings, model, chosen, options, on_progress, self._stop)
        self._off_clock["compile"] += result.compile_seconds
        self._warnings += result.warnings
        self._used = result.backend
        self._traced = result if traced else self._traced
        return result

    def solve_model(
        self,
        backend: str | None = None,
        *,
        options: Mapping[str, Any] | None = None,
        time_limit: float | None = None,
    ) -> Plan:
        """Solve the problem's model of the whole instance. This is the method ``model``."""
        model = self.formulation.model
        result = self.solve(model, backend, options=options, time_limit=time_limit, traced=True)
        return Plan(
            solution=None if result.values is None else self.formulation.table(result),
            status=result.status,
            stopped=result.stopped,
            objective=result.objective,
            bound=result.bound,
        )

    @contextlib.contextmanager
    def _paused(self, account: str) -> Iterator[None]:
        before = self.elapsed()
        with self._waiting():
            yield
        self._off_clock[account] += self.elapsed() - before

    @contextlib.contextmanager
    def _waiting(self) -> Iterator[None]:
        """Mark time that is not the method's own, and may turn out to be off the clock."""
        was_waiting, self._is_waiting = self._is_waiting, True
        try:
            yield
        finally:
            self._is_waiting = was_waiting

    def _overrun(self) -> float:
        return 0.0 if self._is_waiting else self.elapsed() - self._settings.time_limit

    def _record(self, step: Progress) -> None:
        self._trace.append(step)
        if self._on_progress:
            self._on_progress(step)
