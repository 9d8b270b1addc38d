"""Rows for `WindowCapacity`: one for each window that can overflow and that no other implies."""

from __future__ import annotations

import numpy as np

from skyopt.arrays import IntArray, offsets_of, spread
from skyopt.blocks import WindowCapacity
from skyopt.linear.program import Program


def add_windows(program: Program, windows: WindowCapacity) -> None:
    """Add the rows."""
    event, literal = program.literals(windows.variables)
    times = program.domains.values[literal] + windows.shift[event]
    order, begin, end = windows.locate(windows.resource[event], times)
    # The events that can fall in a window begin before its end and do not end before its start.
    begun = offsets_of((np.diff(event, prepend=-1) != 0)[order])
    ended = offsets_of((np.diff(event, append=-1) != 0)[order])
    reach = np.minimum(begun[end] - ended[begin], end - begin)
    tight = np.flatnonzero(reach > windows.capacity)
    tight = tight[_outermost(begin[tight], end[tight], windows.capacity[tight])]
    program.reserve((end - begin)[tight].sum())
    row, place = spread((end - begin)[tight])
    terms = (row, literal[order][begin[tight][row] + place], 1)
    program.add(len(tight), terms, upper=windows.capacity[tight])


def _outermost(begin: IntArray, end: IntArray, capacity: IntArray) -> IntArray:
    """The ranges that lie within no other of the same capacity; of equal ones, the first."""
    rank = np.unique(capacity, return_inverse=True)[1]
    order = np.lexsort((-end, begin, rank))
    furthest = np.maximum.accumulate((rank * (end.max(initial=0) + 1) + end)[order])
    return np.sort(order[np.diff(furthest, prepend=-1) > 0])
