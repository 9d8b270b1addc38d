"""A model that keeps every assignment, and strikes out those that break a constraint."""

from typing import Any

import numpy as np

from skyopt.arrays import BoolArray
from skyopt_conformance.reference.values import Values, raw


class Model:
    """Takes the calls of `skyopt.Model`. All variables are declared before any is used.

    Attributes
    ----------
    grid
        A row for each variable and a column for each assignment.
    valid
        Which assignments keep every constraint so far.
    costs
        A row for each level of the objective.
    """

    def __init__(self) -> None:
        self.grid = np.zeros((0, 1), dtype=np.int64)
        self.valid = np.ones(1, dtype=bool)
        self.costs = np.zeros((0, 1))
        self._arrays: list[Values] = []

    def variable(
        self, name: str, lower: Any = None, upper: Any = None, *, shape: int, values: Any = None
    ) -> Values:
        if values is None:
            bounds = np.broadcast(np.broadcast_to(lower, shape), upper)
            domains = [np.arange(low, high + 1) for low, high in bounds]
        else:
            domains = [np.unique(values)] * shape
        for domain in domains:
            fresh = np.tile(domain, self.grid.shape[1])
            self.grid = np.vstack([np.repeat(self.grid, len(domain), axis=1), fresh])
        self._arrays.append(Values(self.grid[-shape:]))
        begin = 0
        for each in self._arrays:
            each.array = self.grid[begin : begin + len(each.array)]
            begin += len(each.array)
        self.valid = np.ones(self.grid.shape[1], dtype=bool)
        self.costs = np.zeros((0, len(self.valid)))
        return self._arrays[-1]

    def kept(self, condition: Any) -> BoolArray:
        """The assignments that would still be valid under one more constraint."""
        holds = raw(condition)
        return self.valid & holds.reshape(-1, holds.shape[-1]).all(axis=0)

    def add(self, condition: Any, name: str | None = None) -> None:
        self.valid = self.kept(condition)

    def minimize(self, *levels: Any) -> None:
        self.costs = np.array([np.broadcast_to(raw(each), len(self.valid)) for each in levels])

    def start_from(self, *hint: Any) -> None:
        """A hint changes neither the solutions nor their costs."""

    prioritize = interchangeable = start_from
