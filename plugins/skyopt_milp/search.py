"""One run of a solver on one level of the objective: what it is given, and how it reports."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from skyopt.arrays import FloatArray
from skyopt.blocks import tolerance
from skyopt.linear import LinearForm
from skyopt.plugin import Outcome, Task


@dataclass(frozen=True, eq=False)
class Ending:
    """How a solver's run ended.

    Attributes
    ----------
    outcome
        What it claims, within its own tolerances.
    columns
        Its best solution, if it has one.
    nodes
        The nodes that it searched.
    """

    outcome: Outcome
    columns: FloatArray | None = None
    nodes: int = 0


class Search:
    """Minimise ``costs @ x`` over the rows of `linear`, whose last level is the task's `level`.

    With no level, any solution will do. The search may take `share` of the time that is left.

    Attributes
    ----------
    costs
        The level's costs, scaled so that a solver's absolute tolerances are small beside them.
    gap
        In that scale, how near the bound must come to prove a solution optimal.
    nodes
        The nodes that may be searched, if they are limited.
    bound
        The solver's best bound so far, in the model's own units.
    """

    def __init__(
        self, task: Task[Any], linear: LinearForm, level: int, nodes: int | None, share: float = 1
    ):
        self.task, self.linear, self.nodes = task, linear, nodes
        self.level = level
        self._spared = (1 - share) * task.time_left() if math.isfinite(task.time_left()) else 0.0
        self._has_costs = len(linear.costs) > 0
        costs = linear.costs[-1] if self._has_costs else np.zeros(len(linear.largest))
        self._constant = float(linear.constants[-1]) if self._has_costs else 0.0
        self._is_whole = not self._has_costs or bool(linear.whole[-1])
        self._scale = scale_of(costs, self._is_whole)
        self.costs: FloatArray = costs * self._scale
        self.gap = 0.99 * self._scale if self._is_whole else 0.0
        self.bound = -math.inf
        self._best = () if task.best is None else task.form.cost(task.best)

    def time_left(self) -> float:
        """Seconds until this search must end; possibly infinite, never negative."""
        return max(self.task.time_left() - self._spared, 0.0)

    def should_stop(self) -> bool:
        """Whether the solver should return now."""
        return self.task.should_stop() or not self.time_left()

    def found(self, columns: FloatArray) -> bool:
        """Report a solution if it passes the exact check. Is it also all that the solver thinks?

        It is not if only the solver's tolerances let it keep a row or a held level, or hide a cost.
        """
        values, form = self.linear.decode(columns), self.task.form
        if not form.is_valid(values):
            return False
        cost = form.cost(values)
        held = zip(cost[: self.level], self._best, strict=False)
        keeps_levels = all(abs(ours - best) <= tolerance(100 * best) for ours, best in held)
        self.task.report_solution(values)
        assert self.task.best is not None
        self._best = form.cost(self.task.best)
        if not self._has_costs:
            return True
        claimed = float(self.costs @ columns) / self._scale + self._constant
        return keeps_levels and cost[self.level] <= claimed + self._noise(claimed)

    def bounded(self, bound: float) -> None:
        """Report a solver's bound on ``costs @ x``."""
        bound = bound / self._scale + self._constant
        if self._has_costs and math.isfinite(bound) and bound > self.bound:
            self.bound = bound
            best = self._best[self.level] if self._best else math.inf
            self.task.report_bound(min(bound, best), self.level)

    def has_met(self, bound: float) -> bool:
        """Whether the best solution is optimal at this level, given this bound on it."""
        if not self._best:
            return False
        best = self._best[self.level]
        return bool(best <= bound + (0.5 if self._is_whole else tolerance(100 * best)))

    def _noise(self, cost: float) -> float:
        return 0.005 if self._is_whole else 1e-7 * max(abs(cost), 1 / self._scale)


Engine = Callable[[Search], Ending]


def scale_of(costs: FloatArray, is_whole: bool) -> float:
    """A power of two that brings the largest cost between a thousand (or 1) and a billion."""
    largest = float(np.abs(costs).max(initial=0))
    if not largest:
        return 1.0
    wanted = min(max(largest, 1 if is_whole else 1e3), 1e9)
    return 2.0 ** round(math.log2(wanted / largest))
