"""Why a day has no plan: more flights must enter a sector in some hours than it has places."""

import bisect
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from skyopt.arrays import IntArray
from skyopt_atm.slots.timetable import NEVER, Timetable, key
from skyopt_atm.slots.wording import span
from skyopt_atm.wording import counted, some_of

_MOST_NAMED = 5
_MOST_WINDOWS = 300


class Stretch(NamedTuple):
    """A sector's hours, the entries that no allowed delay takes out of them, and their places."""

    sector: int
    start: int
    end: int
    entries: int
    places: int


def shortages(day: Timetable) -> list[Stretch]:
    """The worst stretch of each sector that cannot take its traffic. Each rules out any plan."""
    return [each for each in tightest(day) if each.entries > each.places]


def tightest(day: Timetable) -> list[Stretch]:
    """The stretch of each sector that has the fewest places to spare, the tightest first.

    A stretch starts at a planned entry and grows by whole windows, whose places add up, for as
    long as flights would queue.
    """
    _, distinct = np.unique(key(day.sector, day.time), return_index=True)
    sector, start = day.sector[distinct], day.time[distinct]
    end, places = start.copy(), np.zeros_like(start)
    best = np.zeros((3, len(start)), dtype=np.int64)
    spare = np.full(len(start), NEVER)
    planned = {
        reach: np.sort(key(day.sector, day.time)[day.latest - day.time == reach])
        for reach in np.unique(day.max_delay).tolist()
    }
    growing = np.arange(len(start))
    for _ in range(_MOST_WINDOWS):
        if not len(growing):
            break
        period = _period_at(day, sector[growing], end[growing])
        growing, period = growing[period >= 0], period[period >= 0]
        end[growing] = _window_end(day, period, end[growing])
        places[growing] += day.places[period]
        since, until = key(sector[growing], start[growing]), key(sector[growing], end[growing])
        entries = np.sum([_between(t, since, until - reach) for reach, t in planned.items()], 0)
        demand = np.sum([_between(t, since, until) for t in planned.values()], 0)
        tighter = (entries > 0) & (places[growing] - entries < spare[growing])
        chosen = growing[tighter]
        spare[chosen] = places[chosen] - entries[tighter]
        best[:, chosen] = end[chosen], entries[tighter], places[chosen]
        growing = growing[demand > places[growing]]
    order = np.lexsort((best[0] - start, spare))
    order = order[spare[order] < NEVER]
    worst = order[np.sort(np.unique(sector[order], return_index=True)[1])]
    return [Stretch(*row) for row in np.vstack([sector, start, best]).T[worst].tolist()]


def shut_out(day: Timetable) -> IntArray:
    """The flights that meet a closed sector at every delay that they may take."""
    period, entry = day.members
    closed = day.places[period] == 0
    period, entry = period[closed], entry[closed]
    flight, time = day.flight[entry], day.time[entry]
    delay = np.zeros_like(day.max_delay)
    while True:
        meets = (day.start[period] <= time + delay[flight]) & (
            time + delay[flight] < day.end[period]
        )
        if not meets.any():
            return np.flatnonzero(delay > day.max_delay)
        np.maximum.at(delay, flight[meets], (day.end[period] - time)[meets])


def is_impossible(day: Timetable) -> bool:
    """Whether counting alone proves that there is no plan."""
    return bool(len(shut_out(day)) or shortages(day))


def least_max_delay(day: Timetable) -> int:
    """The least limit on all delays, in steps, that counting does not rule out."""

    def may_do(limit: int) -> bool:
        return not is_impossible(replace(day, max_delay=np.minimum(day.max_delay, limit)))

    return bisect.bisect_left(range(day.max_delay.max()), True, key=may_do)


def explain(day: Timetable) -> list[str]:
    """Why there is no plan, or where it is hardest to find one."""
    stretches, stranded = tightest(day), shut_out(day)
    short = [each for each in stretches if each.entries > each.places]
    lines = [_in_words(day, each) for each in short[:_MOST_NAMED]]
    if rest := [day.instance.entries.sector_names[each.sector] for each in short[_MOST_NAMED:]]:
        lines.append(f"Also short of places: {some_of(rest)}.")
    if len(stranded):
        ids = day.instance.entries.flight_ids[stranded]
        lines.append(f"No allowed delay keeps these flights out of closed sectors: {some_of(ids)}.")
    if not lines:
        lines = [
            "Counted one by one, no sector is short of places, but a flight takes one delay "
            "through all its sectors."
            + " These have the fewest places to spare."
            * bool(stretches),
            *(_in_words(day, each) for each in stretches[:3]),
        ]
    return lines


def _in_words(day: Timetable, stretch: Stretch) -> str:
    name = day.instance.entries.sector_names[stretch.sector]
    end = min(stretch.end, int(day.latest.max()) + 1) if stretch.end == NEVER else stretch.end
    hours = span(*day.seconds(np.array([stretch.start, end])))
    inside = (day.sector == stretch.sector) & (day.time >= stretch.start) & (day.latest < end)
    flights = np.unique(day.flight[inside])
    who = counted(len(flights), "flight")
    if exempt := int(day.instance.exempt[flights].sum()):
        who += f" ({exempt:,} exempt)"
    times = f", {stretch.entries:,} times in all," if stretch.entries > len(flights) else ""
    room = f"it has {counted(stretch.places, 'place')}" if stretch.places else "it is closed"
    return (
        f"Sector {name}, {hours}: {who} must enter{times} with delays of up to "
        f"{day.options.max_delay} min, and {room}."
    )


def _between(ordered: IntArray, since: IntArray, until: IntArray) -> IntArray:
    return np.maximum(np.searchsorted(ordered, until) - np.searchsorted(ordered, since), 0)


def _period_at(day: Timetable, sector: IntArray, time: IntArray) -> IntArray:
    """The period of each sector and time, or -1."""
    period = np.searchsorted(key(day.period_sector, day.start), key(sector, time), "right") - 1
    covers = (day.period_sector[period] == sector) & (time < day.end[period])
    return np.where(covers, period, -1)


def _window_end(day: Timetable, period: IntArray, time: IntArray) -> IntArray:
    """The end of the last window that holds each time; in a closed period, the period's."""
    end = time - (time - day.start[period]) % day.stride + day.window
    return np.where(day.places[period] > 0, np.minimum(end, day.end[period]), day.end[period])
