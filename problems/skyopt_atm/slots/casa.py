"""CASA, the slot lists that section 1 of the paper describes."""

import numpy as np

from skyopt.arrays import IntArray, offsets_of
from skyopt_atm.slots.timetable import NEVER, Timetable, key


def casa(day: Timetable) -> IntArray:
    """The delay of each flight.

    Each sector-period that the planned traffic overloads is regulated with evenly spaced slots,
    which its flights take in their planned order. A flight in several regulations gets the
    largest of its delays. Nothing checks what that does to the other sectors.
    """
    delay = np.zeros(len(day.max_delay), dtype=np.int64)
    order = np.lexsort((day.instance.entries.time_s, day.sector))
    offsets = offsets_of(np.bincount(day.sector, minlength=day.period_sector.max() + 1))
    time = day.time.copy()
    for period in _regulated(day).tolist():
        sector = day.period_sector[period]
        entry = order[offsets[sector] : offsets[sector + 1]]
        # `time` has the flights that the period before this one pushed over its end.
        entry = entry[(day.start[period] <= time[entry]) & (time[entry] < day.end[period])]
        time[entry] = _slots(day, period, time[entry], day.instance.exempt[day.flight[entry]])
    np.maximum.at(delay, day.flight, time - day.time)
    return delay


def _regulated(day: Timetable) -> IntArray:
    period, start, end = day.windows()
    planned, sector = np.sort(key(day.sector, day.time)), day.period_sector[period]
    load = np.searchsorted(planned, key(sector, end)) - np.searchsorted(planned, key(sector, start))
    return np.unique(period[load > day.places[period]])


def _slots(day: Timetable, period: int, planned: IntArray, exempt: np.ndarray) -> IntArray:
    """The time of each entry's slot. Slot k is at ``start + k * window // places``."""
    start, end, places = int(day.start[period]), int(day.end[period]), int(day.places[period])
    if not places:
        return planned if end == NEVER else np.where(exempt, planned, end)
    wanted = -((start - planned) * places // day.window)
    slot = np.zeros_like(wanted)
    taken: set[int] = set()
    for group in (exempt, ~exempt):
        number = -1
        for entry in np.flatnonzero(group).tolist():
            number = max(number, int(wanted[entry]))
            while number in taken:
                number += 1
            taken.add(number)
            slot[entry] = number
    return np.where(exempt, planned, np.minimum(start + slot * day.window // places, end))
