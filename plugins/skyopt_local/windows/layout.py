"""The tables that all searches of a form read."""

from typing import NamedTuple

import numpy as np

from skyopt.arrays import Array, FloatArray, IntArray, group_numbers, offsets_of, spread
from skyopt_local.windows.structure import Structure, Windows


class Layout(NamedTuple):
    """Windows in lanes, and the cells through which events find them.

    In a *lane*, the windows of one resource both start and end in order, so those that hold a time
    are consecutive. A *cell* is a lane at a time. An event has a copy in each lane of its resource.

    Attributes
    ----------
    offsets, value, cost, peak
        The literals of each variable; for each, its value above the variable's least, its cost
        above the variable's least in units of a typical difference, and the rank of its
        largest cost.
    floor
        For each literal, the least cost from it to the variable's last.
    events
        Variable ``i`` has the events ``events[i]`` up to, but without, ``events[i + 1]``.
    variable, cell
        The variable of each event, and its cell at that variable's least value.
    twins
        For each event: the first and, last, one past the final event of its variable in its lane.
    first, last
        Cell ``c`` lies in the windows ``first[c]`` up to, but without, ``last[c]``.
    capacity, share
        For each window: what it holds, and one over the number of windows that start within it.
    by_cell, near
        The events in the order of their cells; for each window, the range of these that can hold
        its events.
    free
        The variables that are searched.
    """

    offsets: IntArray
    value: Array
    cost: FloatArray
    floor: FloatArray
    peak: IntArray
    events: IntArray
    variable: IntArray
    cell: Array
    twins: Array
    first: Array
    last: Array
    capacity: Array
    share: FloatArray
    by_cell: IntArray
    near: IntArray
    free: IntArray


def lay_out(structure: Structure) -> Layout:
    """Number the windows by lane, and give a cell to every time that an event can reach."""
    domains, events = structure.form.domains, structure.events
    lane, windows = _lanes(structure.windows)
    resource = windows.resource[np.unique(lane, return_index=True)[1]]
    begin, end = (np.searchsorted(resource, events.resource, side) for side in ("left", "right"))
    event, place = spread(end - begin)
    event_lane, variable = begin[event] + place, events.variable[event]
    earliest = events.shift[event] + domains.lower[variable]
    reach = (domains.upper - domains.lower)[variable]
    cell, cell_lane, time = _cells(event_lane, earliest, reach)
    first = _count_up_to(lane, windows.end, cell_lane, time)
    last = _count_up_to(lane, windows.start, cell_lane, time)
    order = np.lexsort((event_lane, variable))
    count, group = group_numbers(variable[order], event_lane[order])
    bounds = offsets_of(np.bincount(group, minlength=count))
    by_cell = np.argsort(cell[order], kind="stable")
    lowest, highest = cell[order][by_cell], np.maximum.accumulate((cell + reach)[order][by_cell])
    numbers = np.arange(len(lane))
    near = (
        np.searchsorted(last[highest], numbers, "right"),
        np.searchsorted(first[lowest], numbers, "right"),
    )
    cost = _scaled(structure)
    is_free = domains.sizes > 1
    is_free[structure.lists.ordered] = False
    return Layout(
        offsets=domains.offsets.copy(),
        value=(domains.values - domains.lower[domains.variable]).astype(np.int32),
        cost=cost,
        floor=_least_from_here(cost, domains.offsets),
        peak=np.unique(structure.peak, return_inverse=True)[1],
        events=offsets_of(np.bincount(variable, minlength=len(domains))),
        variable=variable[order],
        cell=cell[order].astype(np.int32),
        twins=np.column_stack([bounds[group], bounds[group + 1]]).astype(np.int32),
        first=first.astype(np.int32),
        last=last.astype(np.int32),
        capacity=np.minimum(windows.capacity, len(variable)).astype(np.int32),
        share=1 / (_count_up_to(lane, windows.start, lane, windows.end - 1) - numbers),
        by_cell=by_cell,
        near=np.column_stack(near),
        free=np.flatnonzero(is_free),
    )


def _lanes(windows: Windows) -> tuple[IntArray, Windows]:
    """The lane of each window that is not empty, with the windows in the order of lanes."""
    order = np.lexsort((windows.end, windows.start, windows.resource))
    rest = order[(windows.start < windows.end)[order]]
    _, rank = group_numbers(windows.resource, windows.end)
    depth = np.zeros(len(rank), dtype=np.int64)
    kept = rest
    while len(rest):
        rest = rest[rank[rest] < np.maximum.accumulate(rank[rest])]
        depth[rest] += 1
    _, lane = group_numbers(windows.resource[kept], depth[kept])
    order = np.argsort(lane, kind="stable")
    return lane[order], Windows(*(column[kept][order] for column in windows))


def _cells(lane: IntArray, earliest: IntArray, reach: IntArray) -> tuple[IntArray, ...]:
    """The first cell of each event, and each cell's lane and time. Idle times get none."""
    edge_lane, edge = np.tile(lane, 2), np.concatenate([earliest, earliest + reach + 1])
    order = np.lexsort((edge, edge_lane))
    under_way = np.cumsum(np.where(order < len(lane), 1, -1))
    length = np.where(under_way > 0, np.diff(edge[order], append=0), 0)
    cell = np.empty(len(order), dtype=np.int64)
    cell[order] = offsets_of(length)[:-1]
    of, place = spread(length)
    return cell[: len(lane)], edge_lane[order][of], edge[order][of] + place


def _count_up_to(lane: IntArray, edge: IntArray, at_lane: IntArray, at: IntArray) -> IntArray:
    """How many of the sorted pairs of lane and edge are at most each pair of lane and time."""
    _, rank = group_numbers(np.concatenate([lane, at_lane]), np.concatenate([edge, at]))
    return np.searchsorted(rank[: len(lane)], rank[len(lane) :], "right")


def _scaled(structure: Structure) -> FloatArray:
    """Costs from 0 for each variable, such that neighbouring values typically differ by 1."""
    domains = structure.form.domains
    cost = (
        structure.cost - np.minimum.reduceat(structure.cost, domains.offsets[:-1])[domains.variable]
    )
    steps = np.abs(np.diff(cost))[np.diff(domains.variable) == 0]
    return cost / np.median(steps[steps > 0]) if steps.any() else cost


def _least_from_here(cost: FloatArray, offsets: IntArray) -> FloatArray:
    variable, _ = spread(np.diff(offsets))
    levels, rank = np.unique(cost, return_inverse=True)
    key = variable * len(levels) + rank
    return levels[np.minimum.accumulate(key[::-1])[::-1] % len(levels)]
