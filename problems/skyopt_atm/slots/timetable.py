"""An instance in whole steps of time, as the models and the procedures count it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from skyopt.arrays import FloatArray, IntArray, spread
from skyopt.limits import Limit
from skyopt_atm.slots.instance import Instance
from skyopt_atm.slots.options import SlotsOptions

NEVER = 2**31
"""The end of a period that has none: later than any entry, however delayed."""

CHOICES = Limit("SKYOPT_MAX_SLOT_CHOICES", 100_000_000, "pairs of an entry and a delay")


class Windows(NamedTuple):
    """Windows ``[start, end)`` of sector-periods."""

    period: IntArray
    start: IntArray
    end: IntArray


@dataclass(frozen=True, eq=False)
class Timetable:
    """Times and durations are in steps, from the instance's `origin_s`.

    Attributes
    ----------
    flight, sector, time
        For each entry, by flight and then by time.
    max_delay
        For each flight; 0 if it is exempt.
    period_sector, start, end
        For each sector-period, by sector and then by time.
    """

    instance: Instance
    options: SlotsOptions
    overload: float
    flight: IntArray
    sector: IntArray
    time: IntArray
    max_delay: IntArray
    period_sector: IntArray
    start: IntArray
    end: IntArray
    window: int
    stride: int

    @cached_property
    def places(self) -> IntArray:
        """The entries that a window of each period holds."""
        share = (100 + self.overload) * self.options.window / 6000
        return np.floor(np.round(self.instance.periods.capacity * share, 6)).astype(np.int64)

    @cached_property
    def latest(self) -> IntArray:
        """The time of each entry at its flight's longest delay."""
        return self.time + self.max_delay[self.flight]

    def relaxed(self, percent: float) -> "Timetable":
        """The same with another overload."""
        return replace(self, overload=percent)

    def seconds(self, time: IntArray | int) -> FloatArray:
        """Times in seconds since 1970."""
        return self.instance.origin_s + 60.0 * self.options.step * np.asarray(time)

    def table(self, delay: IntArray) -> pd.DataFrame:
        """A delay for each flight as the rows of a solution."""
        ids = self.instance.entries.flight_ids
        return pd.DataFrame({"flight_id": ids, "delay_min": delay * self.options.step})

    @cached_property
    def members(self) -> tuple[IntArray, IntArray]:
        """Each period and entry that some delay puts in it, by period and then by time."""
        first = np.searchsorted(key(self.period_sector, self.end), self._keys(self.time), "right")
        starts = key(self.period_sector, self.start)
        entry, place = spread(np.searchsorted(starts, self._keys(self.latest), "right") - first)
        period = first[entry] + place
        order = np.lexsort((self.time[entry], period))
        return period[order], entry[order]

    def windows(self) -> Windows:
        """The windows that some choice of delays would overload, one every stride."""
        period, entry = self.members
        since = np.maximum(self.time[entry], self.start[period])
        until = np.minimum(self.latest[entry], self.end[period] - 1)
        # A window that starts later than the first one to reach the period's end lies within it.
        final = np.maximum(-((self.start + self.window - self.end) // self.stride), 0)
        first = np.maximum((since - self.start[period] - self.window) // self.stride + 1, 0)
        last = np.minimum((until - self.start[period]) // self.stride, final[period])
        of, number = _union(period, first, last)
        start = self.start[of] + number * self.stride
        end = np.minimum(start + self.window, self.end[of])
        begun = np.searchsorted(key(period, since), key(of, end))
        gone = np.searchsorted(np.sort(key(period, until)), key(of, start))
        tight = begun - gone > self.places[of]
        return Windows(of[tight], start[tight], end[tight])

    def _keys(self, time: IntArray) -> IntArray:
        return key(self.sector, time)


def key(group: IntArray, time: IntArray) -> IntArray:
    """Numbers that sort by group and then by time."""
    return (group << 34) + time + 2 * NEVER


def timetable(instance: Instance, options: SlotsOptions) -> Timetable:
    """Floor the entries to the step. ``--overload auto`` counts as none."""
    entries, periods, step_s = instance.entries, instance.periods, 60 * options.step
    CHOICES.check(
        len(entries) * (options.max_delay // options.step + 1),
        f"--max-delay {options.max_delay} with --step {options.step}",
    )
    origin_s = instance.origin_s
    # A period holds the same floored times if both its ends are rounded up.
    end = np.minimum(np.ceil((periods.end_s - origin_s) / step_s), NEVER)
    start = np.ceil((periods.start_s - origin_s) / step_s)
    start = np.where(np.isfinite(start), start, np.minimum(end, 0))
    return Timetable(
        instance,
        options,
        overload=0 if options.overload == "auto" else options.overload,
        flight=entries.flight,
        sector=entries.sector,
        time=((entries.time_s - origin_s) // step_s).astype(np.int64),
        max_delay=np.where(instance.exempt, 0, options.max_delay // options.step),
        period_sector=periods.sector,
        start=start.astype(np.int64),
        end=end.astype(np.int64),
        window=options.window // options.step,
        stride=options.stride_min // options.step,
    )


def _union(group: IntArray, first: IntArray, last: IntArray) -> tuple[IntArray, IntArray]:
    """Each group's numbers in any range from `first` to `last`. Ranges come by group and first."""
    low, high = key(group, first), np.maximum.accumulate(key(group, last))
    fresh = np.maximum(low, np.append(0, high[:-1] + 1)[: len(low)])
    row, place = spread(np.maximum(high - fresh + 1, 0))
    return group[row], (first + fresh - low)[row] + place
