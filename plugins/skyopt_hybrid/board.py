"""What the backends of one solve share: the best solution, the bounds, and who has failed."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

from skyopt.arrays import IntArray
from skyopt.blocks import NormalForm
from skyopt.errors import InputError, PluginError
from skyopt.plugin import Backend, Findings, Outcome, Task, precedes


class Board:
    """A task as several threads see it."""

    def __init__(self, task: Task[Any]):
        self.task = task
        self.cost = None if task.best is None else task.form.cost(task.best)
        self.improved_at = time.monotonic()
        self.failed: set[str] = set()
        self._is_infeasible = self._is_abandoned = False
        self._lock = threading.Lock()

    def is_over(self) -> bool:
        return self._is_infeasible or self._is_abandoned or self.task.should_stop()

    def outcome(self) -> Outcome:
        if self.cost is None:
            return Outcome.INFEASIBLE if self._is_infeasible else Outcome.UNPROVED
        return Outcome.UNPROVED if precedes(self.task.bounds, self.cost) else Outcome.OPTIMAL

    def form(self) -> NormalForm:
        """The task's form, starting from the best solution."""
        best = self.task.best
        return self.task.form if best is None else replace(self.task.form, start=best)

    def is_beaten_by(self, cost: Sequence[float]) -> bool:
        return self.cost is None or precedes(cost, self.cost)

    def offer(self, values: IntArray, cost: tuple[float, ...], by: str | None) -> bool:
        """Report a valid solution if it is the best so far."""
        with self._lock, self.task.crediting(by):
            if is_best := self.is_beaten_by(cost):
                self.task.report_solution(values)
                self.cost, self.improved_at = cost, time.monotonic()
            return is_best

    def raise_bounds(self, bounds: Sequence[float], by: str | None) -> None:
        with self.task.crediting(by):
            for level, bound in enumerate(bounds):
                self.task.report_bound(bound, level)

    def post(self, found: Findings) -> None:
        """Take over what a backend has found on the whole form."""
        if found.values is not None and found.cost is not None:
            self.offer(found.values, found.cost, found.found_by)
        if found.outcome is not Outcome.INFEASIBLE:
            self.raise_bounds(found.bounds, found.bound_by)
        elif self.cost is None:
            self._is_infeasible = True
        else:
            raise PluginError(f"Backend {found.bound_by!r} called a solved model infeasible.")

    @contextlib.contextmanager
    def forgiving(self, backend: Backend[Any]) -> Iterator[None]:
        """A backend that fails or refuses the model is left out, and the others go on."""
        try:
            yield
        except (InputError, PluginError) as error:
            self.failed.add(backend.name)
            self.task.warn(f"The search went on without {backend.name!r}. {error!s:.300}")

    def side_by_side(self, lanes: Sequence[Callable[[], None]]) -> None:
        """Run each in a thread. If one raises, the others see that the solve is over."""

        def run(lane: Callable[[], None]) -> None:
            try:
                lane()
            except BaseException:
                self._is_abandoned = True
                raise

        with ThreadPoolExecutor(len(lanes)) as pool:
            list(pool.map(run, lanes))
