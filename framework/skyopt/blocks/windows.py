"""Capacity over time windows."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from skyopt.arrays import BoolArray, IntArray, spread
from skyopt.blocks.base import GlobalConstraint
from skyopt.blocks.linear import Linear
from skyopt.blocks.lists import flatten_lists
from skyopt.blocks.rewriter import Rewriter
from skyopt.model.expression import Operand
from skyopt.model.given import as_column, integers


@dataclass(frozen=True, eq=False)
class WindowCapacity(GlobalConstraint):
    """Events at variable times, of which each window may hold only so many. A row is a window.

    Attributes
    ----------
    shift, resource
        For each argument: its event happens on `resource`, at its value plus `shift`.
    window_resource, start, end, capacity
        For each window: at most `capacity` events of its resource have ``start <= time < end``.
        Windows may overlap, and come in any order.
    """

    shift: IntArray
    resource: IntArray
    window_resource: IntArray
    start: IntArray
    end: IntArray
    capacity: IntArray

    def __len__(self) -> int:
        return len(self.capacity)

    def locate(self, resource: IntArray, time: IntArray) -> tuple[IntArray, IntArray, IntArray]:
        """Sort points by resource and time: window ``w`` holds ``order[begin[w]:end[w]]``."""
        windows = len(self)
        resources = np.concatenate([self.window_resource, self.window_resource, resource])
        times = np.concatenate([self.start, np.maximum(self.start, self.end), time])
        merged = np.lexsort((times, resources))  # Stable: at a tie, the windows' edges go first.
        is_point = merged >= 2 * windows
        before = np.empty(len(merged), dtype=np.int64)
        before[merged] = np.cumsum(is_point)
        return merged[is_point] - 2 * windows, before[:windows], before[windows : 2 * windows]

    def broken(self, values: IntArray) -> BoolArray:
        _, begin, end = self.locate(self.resource, values + self.shift)
        return end - begin > self.capacity

    def decompose(self, rewriter: Rewriter) -> None:
        domains = rewriter.domains
        event, literal = domains.literals(self.variables)
        times = domains.values[literal] + self.shift[event]
        order, begin, end = self.locate(self.resource[event], times)
        tight = np.flatnonzero(end - begin > self.capacity)
        rewriter.reserve((end - begin)[tight].sum())
        row, place = spread((end - begin)[tight])
        terms = (row, literal[order][begin[tight][row] + place], 1)
        rewriter.add(Linear.of(len(tight), terms, upper=self.capacity[tight]))


def window_capacity(
    times: Operand,
    *,
    start: ArrayLike,
    end: ArrayLike,
    capacity: ArrayLike,
    shift: ArrayLike = 0,
    resource: ArrayLike = 0,
    window_resource: ArrayLike = 0,
) -> WindowCapacity:
    """Limit the number of events in each time window.

    Parameters
    ----------
    times
        An integer expression for each event.
    start, end, capacity
        For each window: at most `capacity` events may have ``start <= time < end``.
    shift
        Constants added to `times`. Giving them here spares a variable for each sum.
    resource, window_resource
        Whole numbers for each event and each window: a window counts only its own resource.
    """
    arguments, _ = flatten_lists(times, None)
    events = {"shift": shift, "resource": resource}
    windows = {"window_resource": window_resource, "start": start, "end": end, "capacity": capacity}
    count = next((np.size(column) for column in windows.values() if np.ndim(column)), 1)
    columns = {
        name: as_column(integers(column, f"{name}="), length, f"{name}=")
        for given, length in ((events, arguments.size), (windows, count))
        for name, column in given.items()
    }
    return WindowCapacity(arguments, **columns)
