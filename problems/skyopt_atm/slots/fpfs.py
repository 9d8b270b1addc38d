"""First planned, first served: each flight in turn takes the least delay that keeps capacities."""

import bisect
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skyopt.arrays import IntArray, offsets_of
from skyopt_atm.slots.timetable import NEVER, Timetable

Route = Sequence[tuple[int, int]]
"""The sector and the planned time of each entry of a flight."""


class Served(NamedTuple):
    """The delay of each flight, and the flights that found no place and keep their time."""

    delay: IntArray
    unplaced: list[int]


def first_served(day: Timetable, *, within_limit: bool = False) -> Served:
    """Serve the exempt flights, then the others by their first entry.

    Delays may pass the longest one allowed, unless `within_limit` is set.
    """
    offsets = offsets_of(np.bincount(day.flight))
    entries = list(zip(day.sector.tolist(), day.time.tolist(), strict=True))
    order = np.lexsort((day.instance.entries.time_s[offsets[:-1]], ~day.instance.exempt))
    limit = np.where(day.instance.exempt | within_limit, day.max_delay, NEVER // 2).tolist()
    book, served = _Book(day), Served(np.zeros(len(order), dtype=np.int64), [])
    for flight in order.tolist():
        route = entries[offsets[flight] : offsets[flight + 1]]
        delay = book.least_delay(route, limit[flight])
        if delay is None:
            served.unplaced.append(flight)
        served.delay[flight] = delay or 0
        book.enter(route, delay or 0)
    return served


class _Book:
    """The entries so far in each window, a window being a period and a start."""

    def __init__(self, day: Timetable) -> None:
        self._window, self._stride = day.window, day.stride
        self._start, self._end = day.start.tolist(), day.end.tolist()
        self._places = day.places.tolist()
        sectors = np.arange(len(day.instance.entries.sector_names) + 1)
        self._first_period = np.searchsorted(day.period_sector, sectors).tolist()
        self._load: list[dict[int, int]] = [defaultdict(int) for _ in self._start]
        self._reopens: list[dict[int, int]] = [{} for _ in sectors]
        """For a time in a full window of a sector: a later one, before which all are so."""
        self._settled = max([0, *self._start, *day.end[day.end < NEVER].tolist()])
        """From this time on, every stride is like the one before it."""

    def least_delay(self, route: Route, limit: int) -> int | None:
        """The least delay up to `limit` at which the flight fits, if there is one."""
        re_enters = len({sector for sector, _ in route}) < len(route)
        limit = min(limit, max(self._settled - route[0][1], 0) + self._stride)
        delay = hopeless_from = 0
        while delay <= limit:
            wait = max(self._opening(sector, time + delay) - time for sector, time in route)
            own = self._own_load(route, delay) if re_enters and wait == delay else {}
            if wait == delay and all(
                self._load[p][at] + n <= self._places[p] for (p, at), n in own.items()
            ):
                return delay
            delay = max(wait, delay + 1)
            if not any(n > self._places[period] for (period, _), n in own.items()):
                hopeless_from = delay
            elif delay - hopeless_from >= self._stride:
                # It overloads a window alone at every phase, and will until a period changes.
                delay = hopeless_from = max(delay, self._next_change(route, hopeless_from))
        return None

    def enter(self, route: Route, delay: int) -> None:
        """Count a flight's entries."""
        for sector, time in route:
            period = self._period(sector, time + delay)
            if period is None:
                continue
            load, places, reopens = self._load[period], self._places[period], self._reopens[sector]
            for start in self._starts(period, time + delay):
                load[start] += 1
                if load[start] == places:
                    end = min(start + self._window, self._end[period])
                    for full in range(start, end):
                        reopens[full] = max(reopens.get(full, 0), end)
        self._settled = max(self._settled, route[-1][1] + delay + self._window)

    def _opening(self, sector: int, time: int) -> int:
        """`time` if the sector has a place then; otherwise a later time, with none before it."""
        reopens = self._reopens[sector]
        if time in reopens:
            reopens[time] = reopens.get(reopens[time], reopens[time])
            return reopens[time]
        period = self._period(sector, time)
        return time if period is None or self._places[period] else self._end[period]

    def _own_load(self, route: Route, delay: int) -> dict[tuple[int, int], int]:
        """The entries of this flight alone, by period and start of window."""
        own: dict[tuple[int, int], int] = defaultdict(int)
        for sector, time in route:
            if (period := self._period(sector, time + delay)) is not None:
                for start in self._starts(period, time + delay):
                    own[period, start] += 1
        return own

    def _next_change(self, route: Route, delay: int) -> int:
        """The least longer delay at which an entry comes into a period, or leaves one."""
        changes = (
            edge - time
            for sector, time in route
            for period in range(self._first_period[sector], self._first_period[sector + 1])
            for edge in (self._start[period], self._end[period])
        )
        return min((change for change in changes if change > delay), default=NEVER)

    def _period(self, sector: int, time: int) -> int | None:
        first, last = self._first_period[sector], self._first_period[sector + 1]
        period = bisect.bisect_right(self._start, time, first, last) - 1
        return period if period >= first and time < self._end[period] else None

    def _starts(self, period: int, time: int) -> range:
        """The starts of the windows that hold a time, from the latest back."""
        start = self._start[period]
        latest = time - (time - start) % self._stride
        return range(latest, max(time - self._window, start - 1), -self._stride)
