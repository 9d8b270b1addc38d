"""What a backend is given, and how it reports back."""

from __future__ import annotations

import contextlib
import math
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic

import numpy as np
from numpy.typing import ArrayLike

from skyopt.arrays import IntArray
from skyopt.blocks import NormalForm, tolerance
from skyopt.errors import PluginError
from skyopt.plugin.backend import Backend, BackendOptions, Outcome

START = "start"
"""Who is credited with the start solution."""


@dataclass
class Link:
    """A task's tie to whoever supervises it: the deadline, a flag to stop, and a way to report."""

    send: Callable[..., None] = lambda *message: None
    deadline: float = math.inf
    stop: threading.Event = field(default_factory=threading.Event)
    width: int | None = None
    """How many variables of a solution to send; the declared ones by default."""
    is_cancelled: Callable[[], bool] = lambda: False

    def __post_init__(self) -> None:
        self._lock = threading.Lock()
        self._counts = {"compiling": 0, "starting": 0, "working": 0}
        self._paused_at: float | None = None
        self.started: set[str] = set()

    def time_left(self) -> float:
        with self._lock:
            return max(self.deadline - (self._paused_at or time.monotonic()), 0.0)

    @contextlib.contextmanager
    def state(self, name: str, change: int = 1) -> Iterator[None]:
        """The clock stands while anything compiles, or something starts and nothing works."""
        self._count(name, change)
        try:
            yield
        finally:
            self._count(name, -change)

    def _count(self, name: str, change: int) -> None:
        with self._lock:
            counts, now = self._counts, time.monotonic()
            counts[name] += change
            stands = counts["compiling"] or (counts["starting"] and not counts["working"])
            if stands and self._paused_at is None:
                self._paused_at = now
                self.send("pause" if counts["compiling"] else "wait", now)
            elif not stands and self._paused_at is not None:
                paused, self._paused_at = now - self._paused_at, None
                self.deadline += paused
                self.send("resume", paused)


@dataclass(frozen=True, eq=False)
class Findings:
    """What another backend has found on a form that was delegated to it.

    Attributes
    ----------
    outcome
        What it has proved.
    values, cost
        Its best solution, checked against the form, and the cost by level; or `None`.
    bounds
        A lower bound for each level.
    found_by, bound_by
        The backends that gave the solution and the bounds; `None` for the start and the floors.
    warnings
        What it had to say. The user sees only what the caller passes on.
    """

    outcome: Outcome
    values: IntArray | None
    cost: tuple[float, ...] | None
    bounds: tuple[float, ...]
    found_by: str | None = None
    bound_by: str | None = None
    warnings: tuple[str, ...] = ()


@dataclass
class Task(Generic[BackendOptions]):
    """One model to solve. Its methods may be called from any thread.

    Attributes
    ----------
    form
        The model, in the kinds that the backend handles. Some variable has two values or more.
    options
        The backend's own options.
    seed
        For every random choice; from 0 to 2^31 - 1.
    threads
        How many cores it may use.
    work_limit
        If given, the backend stops after this many of its own steps.
    best
        The best solution reported so far, or the start if that is valid.
    """

    form: NormalForm
    options: BackendOptions
    seed: int = 0
    threads: int = 1
    work_limit: int | None = None
    _link: Link = field(default_factory=Link, repr=False)
    _first_level: int = 0
    _configured: Mapping[str, Mapping[str, Any]] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        self.best: IntArray | None = None
        self._cost: tuple[float, ...] = ()
        self._bounds = [
            self._rounded(n, x.floor(self.form)) for n, x in enumerate(self.form.objective)
        ]
        self._link.send("floors", self._first_level, list(self._bounds))
        self._lock = threading.Lock()
        self._is_solved = False
        self._credit = threading.local()
        if self.form.start is not None and self.form.is_valid(self.form.start):
            with self.crediting(START):
                self.report_solution(self.form.start)

    @property
    def bounds(self) -> tuple[float, ...]:
        """The best lower bound known for each level."""
        return tuple(self._bounds)

    def time_left(self) -> float:
        """Seconds until the time limit; possibly infinite, never negative."""
        return self._link.time_left()

    def should_stop(self) -> bool:
        """Whether to return now: time is up, the user interrupted, or `best` meets the bound.

        Ask at least ten times a second. A backend that does not return is killed.
        """
        link = self._link
        return self._is_solved or link.stop.is_set() or link.is_cancelled() or not self.time_left()

    def report_solution(self, values: ArrayLike, objective: Sequence[float] | None = None) -> None:
        """Hand over a valid solution. The framework checks it, and keeps the best.

        Parameters
        ----------
        values
            The value (not the literal) of every variable of the form, auxiliary ones included.
        objective
            Its cost by the backend's own account, level by level, if that is to be checked too.
        """
        solution = _as_solution(values, len(self.form.domains))
        claim = None if objective is None else tuple(map(float, np.atleast_1d(objective)))
        if claim is not None and len(claim) != len(self.form.objective):
            raise PluginError(f"gave {len(claim)} costs for {len(self.form.objective)} levels")
        with self._lock:
            shown = solution[: self._link.width or self.form.declared]
            self._link.send("solution", shown, claim, self._first_level, *self._credited())
            if (self.form.domains.literal(np.arange(len(solution)), solution) < 0).any():
                raise PluginError("gave a variable a value outside its domain")
            cost = self.form.cost(solution)
            if self.best is None or precedes(cost, self._cost):
                self.best, self._cost = solution, cost
                self._is_solved = not precedes(self._bounds, cost)

    def report_bound(self, bound: float, level: int = 0) -> None:
        """State that the optimum costs at least `bound` at `level`, its constant included."""
        if math.isnan(bound) or bound == math.inf or not 0 <= level < len(self._bounds):
            raise PluginError(f"reported the bound {bound} for level {level}")
        with self._lock:
            if bound > self._bounds[level]:
                self._bounds[level] = max(self._rounded(level, bound), self._bounds[level])
                number = self._first_level + level
                self._link.send("bound", number, self._bounds[level], *self._credited())
                self._is_solved = self.best is not None and not precedes(self._bounds, self._cost)

    def warn(self, message: str) -> None:
        """Tell the user something that bears on the result."""
        self._link.send("warning", str(message))

    @contextlib.contextmanager
    def compiling(self) -> Iterator[None]:
        """Stop the clock for one-off compilation, which the backend should cache on disk."""
        with self._link.state("compiling"):
            yield

    @contextlib.contextmanager
    def crediting(self, name: str | None) -> Iterator[None]:
        """Name the backend that found what this thread reports meanwhile, for the result."""
        before, self._credit.names = self._credited(), (name,) if name else ()
        try:
            yield
        finally:
            self._credit.names = before

    def delegate(
        self,
        backend: Backend[Any],
        form: NormalForm,
        *,
        options: Mapping[str, Any] | None = None,
        seconds: float = math.inf,
        work_limit: int | None = None,
        seed: int | None = None,
        threads: int = 1,
        in_process: bool = False,
        on_news: Callable[[Findings], None] | None = None,
        until: Callable[[], bool] = lambda: False,
    ) -> Findings:
        """Have another backend solve a form, and wait for it. Threads may do so side by side.

        Nothing is reported to this task: that is for the caller to do.

        Parameters
        ----------
        backend, form, options
            The form may have any kinds; it is lowered for the backend. The options go on top
            of those that the user has set for that backend.
        seconds, work_limit, seed, threads
            Its limits. It also ends when this task should stop.
        in_process
            Run it in this thread. That spares starting a process, but it cannot be killed.
        on_news
            Called with the findings whenever they improve.
        until
            Asked often: whether it should stop now.

        Raises
        ------
        InputError, PluginError
            As `skyopt.solve` does.
        """
        from skyopt.plugin.options import parse_options
        from skyopt.solving.delegation import Delegation
        from skyopt.solving.job import FormJob

        given = {**self._configured.get(backend.name, {}), **(options or {})}
        parsed = parse_options(backend.Options, given, f"backend {backend.name!r}")
        seed = self.seed if seed is None else seed
        job = FormJob(form, backend, parsed, seed, threads, work_limit, self._configured)
        delegation = Delegation(self, job, on_news, until)
        return delegation.run_here(seconds) if in_process else delegation.run_apart(seconds)

    def _credited(self) -> tuple[str, ...]:
        return getattr(self._credit, "names", ())

    def _rounded(self, level: int, bound: float) -> float:
        """The next cost that a level of whole numbers can have, forgiving a solver's noise."""
        costs = self.form.objective[level]
        if not costs.integral:
            return float(bound)
        noise = min(1e-6 * max(1.0, abs(bound)), 0.1)
        return costs.constant + math.ceil(bound - costs.constant - noise)


def precedes(left: Sequence[float], right: Sequence[float]) -> bool:
    """Whether one objective is lexicographically lower than another, by more than rounding."""
    for ours, theirs in zip(left, right, strict=True):
        if ours != theirs and abs(ours - theirs) > tolerance(100 * theirs):
            return ours < theirs
    return False


def _as_solution(values: ArrayLike, count: int) -> IntArray:
    array = np.asarray(values)
    if array.shape != (count,) or array.dtype.kind not in "biuf":
        raise PluginError(f"reported {values!r:.60} where {count} whole numbers were expected")
    if not (np.isfinite(array) & (array == np.round(array))).all():
        raise PluginError("reported a solution with values that are not whole numbers")
    return array.astype(np.int64)
