"""Recognise a form as windows, a sum of costs and a largest cost."""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from skyopt.arrays import FloatArray, IntArray, group_numbers
from skyopt.blocks import (
    AllowedPairs,
    Level,
    Linear,
    MaxCost,
    NormalForm,
    Sort,
    UnaryCost,
    WindowCapacity,
)
from skyopt_local.windows.ranks import SortedLists, gaps_as_windows, sorted_lists

_MOST_SPARSENESS = 20
"""Tables have a cell for every time that an event spans, so its domain must not be mostly holes."""


class Events(NamedTuple):
    """Each happens on its resource, at the value of its variable plus its shift."""

    variable: IntArray
    shift: IntArray
    resource: IntArray


class Windows(NamedTuple):
    """Each holds at most `capacity` events of its resource, from `start` to before `end`."""

    resource: IntArray
    start: IntArray
    end: IntArray
    capacity: IntArray


@dataclass(frozen=True, eq=False)
class Structure:
    """A form in the terms of this engine.

    Attributes
    ----------
    lists
        The variables that are not searched, since they follow from the others by sorting.
    cost, peak
        For each literal: what it adds to the sum, and the least that it makes the largest cost.
    peak_first
        Whether the largest cost ranks above the sum.
    """

    form: NormalForm
    events: Events
    windows: Windows
    lists: SortedLists
    cost: FloatArray
    peak: FloatArray
    peak_first: bool


@functools.lru_cache(maxsize=1)  # The engine is asked whether it fits, and then to search.
def recognise(form: NormalForm) -> Structure | None:
    """The structure, if it says exactly what the form does."""
    is_sorted = bool(form.blocks(Sort))
    kinds = (WindowCapacity, Sort, AllowedPairs, Linear) if is_sorted else (WindowCapacity,)
    if not form.constraints or any(type(block) not in kinds for block in form.constraints):
        return None
    lists, costs = sorted_lists(form), _costs(form)
    if lists is None or costs is None:
        return None
    cost, peak, peak_first = costs
    parts = [
        (
            Events(b.variables, b.shift, b.resource),
            Windows(b.window_resource, b.start, b.end, b.capacity),
        )
        for b in form.blocks(WindowCapacity)
    ]
    if is_sorted:
        gaps = gaps_as_windows(form, lists)
        _, derived = form.domains.literals(lists.ordered)
        if gaps is None or cost[derived].any() or (peak[derived] > peak.min()).any():
            return None
        parts.append((Events(lists.member, lists.shift, lists.row), Windows(*gaps)))
    events, windows = _joined(parts)
    domains = form.domains
    is_sparse = domains.upper - domains.lower > _MOST_SPARSENESS * domains.sizes
    if is_sparse[events.variable].any() or np.isin(events.variable, lists.ordered).any():
        return None
    if (windows.capacity < 0).any():
        return None
    return Structure(form, events, windows, lists, cost, peak, peak_first)


def _costs(form: NormalForm) -> tuple[FloatArray, FloatArray, bool] | None:
    """At most one level may be a sum, and at most one the largest of terms in one variable."""
    levels = [level for level in form.objective if level.costs]
    sums = [level for level in levels if all(type(c) is UnaryCost for c in level.costs)]
    peaks = [level for level in levels if _is_peak(level)]
    if len(sums) > 1 or len(peaks) > 1 or len(sums) + len(peaks) < len(levels):
        return None
    cost, peak = np.zeros((2, len(form.domains.values)))
    for level in sums:
        for block in level.costs:
            assert isinstance(block, UnaryCost)
            cost += block.dense(form.domains)
    for level in peaks:
        largest = level.costs[0]
        assert isinstance(largest, MaxCost)
        peak[:] = largest.base[0]
        np.maximum.at(peak, largest.terms.literals(form.domains)[1], largest.terms.cells)
    return cost, peak, bool(peaks) and levels[0] is peaks[0]


def _is_peak(level: Level) -> bool:
    first = level.costs[0]
    is_one = len(level.costs) == 1 and isinstance(first, MaxCost) and len(first) == 1
    return is_one and isinstance(first, MaxCost) and bool((first.terms.second < 0).all())


def _joined(parts: list[tuple[Events, Windows]]) -> tuple[Events, Windows]:
    """The events and windows of all parts, whose resources are numbered apart from 0."""
    renumbered, taken = [], 0
    for events, windows in parts:
        count, number = group_numbers(np.concatenate([events.resource, windows.resource]))
        ours, theirs = np.split(taken + number, [len(events.resource)])
        renumbered.append((*events._replace(resource=ours), *windows._replace(resource=theirs)))
        taken += count
    columns = list(map(np.concatenate, zip(*renumbered, strict=True)))
    return Events(*columns[:3]), Windows(*columns[3:])
