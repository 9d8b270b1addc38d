"""The objective as a constraint: cost less than the best solution so far."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from constraint import Constraint

from skyopt import blocks
from skyopt.plugin import Options, Task, precedes
from skyopt_cp.library.constraints import Table, tables_of

Partial = Mapping[int, int]
Term = Callable[[Partial], float]
"""A lower bound on a cost under a partial assignment, exact once its variables have values."""


class OutOfWork(Exception):
    """The only way to leave the library's search from within."""


class Cheaper(Constraint):
    """Posted on every variable, so it also counts the steps and watches the clock."""

    def __init__(self, task: Task[Options]):
        form = task.form
        self.bound = None if task.best is None else form.cost(task.best)
        self._task = task
        self._steps = 0
        self._levels = [
            (level.constant, [term for cost in level.costs for term in _terms(cost, form.domains)])
            for level in form.objective
        ]

    def least(self, assignments: Partial) -> tuple[float, ...]:
        """A lower bound on each level."""
        return tuple(sum((t(assignments) for t in terms), base) for base, terms in self._levels)

    def preProcess(self, *_: Any) -> None:
        """The library would apply a constraint on one variable once, and then drop it."""

    def __call__(
        self, variables: Any, domains: Any, assignments: Any, forwardcheck: bool = False
    ) -> bool:
        self._steps += 1
        limit = self._task.work_limit
        if self._task.should_stop() or (limit is not None and self._steps > limit):
            raise OutOfWork
        return self.bound is None or precedes(self.least(assignments), self.bound)


def _terms(cost: blocks.Cost, domains: blocks.Domains) -> Iterator[Term]:
    match cost:
        case blocks.UnaryCost():
            costs = cost.dense(domains)
            alone = np.full(len(domains), -1)
            tables = blocks.Tables(np.arange(len(domains)), alone, domains.offsets, costs)
            paying = np.isin(tables.first, domains.variable[cost.literal])
            yield from map(_cell, tables_of(blocks.Tables(*tables.columns(paying)), domains))
        case blocks.PairCost():
            yield from map(_cell, tables_of(cost, domains))
        case blocks.EqualCost():
            yield from map(_if_equal, cost.first.tolist(), cost.second.tolist(), cost.weight)
        case blocks.MaxCost():
            groups: list[list[Term]] = [[] for _ in cost.base]
            for group, table in zip(cost.group, tables_of(cost.terms, domains), strict=True):
                groups[group].append(_cell(table))
            yield from map(_largest, cost.base.tolist(), groups)
        case blocks.DistinctCost():
            counted = cost.variables.tolist()
            yield lambda given: cost.weight * len({given[v] for v in counted if v in given})


def _cell(table: Table) -> Term:
    scope, cells = table
    least = min(cells.values())
    return lambda given: cells.get(tuple(given.get(v) for v in scope), least)


def _if_equal(first: int, second: int, weight: float) -> Term:
    def term(given: Partial) -> float:
        if first in given and second in given:
            return weight if given[first] == given[second] else 0.0
        return min(weight, 0.0)

    return term


def _largest(base: float, terms: list[Term]) -> Term:
    return lambda given: max([base, *(term(given) for term in terms)])
