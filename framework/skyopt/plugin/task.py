"""What a backend is given, and how it reports back."""

from __future__ import annotations

import contextlib
import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Generic

import numpy as np
from numpy.typing import ArrayLike

from skyopt.arrays import IntArray
from skyopt.blocks import NormalForm, tolerance
from skyopt.errors import PluginError
from skyopt.plugin.backend import BackendOptions


@dataclass
class Link:
    """A task's tie to whoever supervises it: the deadline, a flag to stop, and a way to report."""

    send: Callable[..., None] = lambda *message: None
    deadline: float = math.inf
    stop: threading.Event = field(default_factory=threading.Event)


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

    def __post_init__(self) -> None:
        self.best: IntArray | None = None
        self._cost: tuple[float, ...] = ()
        self._bounds = [
            self._rounded(n, x.floor(self.form)) for n, x in enumerate(self.form.objective)
        ]
        self._link.send("floors", self._first_level, list(self._bounds))
        self._lock = threading.Lock()
        self._is_solved = False
        if self.form.start is not None and self.form.is_valid(self.form.start):
            self.report_solution(self.form.start)

    def time_left(self) -> float:
        """Seconds until the time limit; possibly infinite, never negative."""
        return max(self._link.deadline - time.monotonic(), 0.0)

    def should_stop(self) -> bool:
        """Whether to return now: time is up, the user interrupted, or `best` meets the bound.

        Ask at least ten times a second. A backend that does not return is killed.
        """
        return self._is_solved or self._link.stop.is_set() or not self.time_left()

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
            self._link.send("solution", solution[: self.form.declared], claim, self._first_level)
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
                self._link.send("bound", self._first_level + level, self._bounds[level])
                self._is_solved = self.best is not None and not precedes(self._bounds, self._cost)

    def warn(self, message: str) -> None:
        """Tell the user something that bears on the result."""
        self._link.send("warning", str(message))

    @contextlib.contextmanager
    def compiling(self) -> Iterator[None]:
        """Stop the clock for one-off compilation, which the backend should cache on disk."""
        began = time.monotonic()
        self._link.send("pause", began)
        try:
            yield
        finally:
            paused = time.monotonic() - began
            self._link.deadline += paused
            self._link.send("resume", paused)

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
