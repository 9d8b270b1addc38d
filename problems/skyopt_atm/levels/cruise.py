"""Find the cruise of each flight, and the level at which it is flown."""

import numpy as np

from skyopt.arrays import BoolArray, FloatArray, IntArray
from skyopt_atm.traffic.segments import Segments

FLOOR_FT = 10_000
STEADY_FPM = 300
_MINUTE_S = 60
_LONGEST_GAP_S = 300
_LEVEL_BITS = 6


def find_cruises(s: Segments) -> Segments:
    """The segments of each flight's longest steady stretch above the floor, if it has one.

    A stretch runs on across a short gap with the same altitude on both sides, so that one bad
    point does not halve a cruise. The gap stays a gap: nothing is flown in it.
    """
    continues = _continues(s)
    high = np.minimum(s.begin_ft, s.end_ft) > FLOOR_FT
    steady = high & (np.abs(_vertical_fpm(s, continues)) < STEADY_FPM)
    begins = steady & ~(continues & np.roll(steady, 1))
    stretch = np.cumsum(begins)[steady] - 1
    flight = s.flight[begins]
    order = np.lexsort((-np.bincount(stretch, s.duration_s[steady]), flight))
    longest = order[np.diff(flight[order], prepend=-1) > 0]
    return s.take(np.flatnonzero(steady)[np.isin(stretch, longest)])


def median_level(cruises: Segments, flights: int) -> IntArray:
    """Each flight's time-weighted median altitude, in thousands of feet, halves rounded up.

    It is the highest level whose lower edge the flight is under for at most half of the time,
    which bisection finds exactly although segments drift.
    """
    low = np.minimum(cruises.begin_ft, cruises.end_ft)
    drift = np.maximum(np.abs(cruises.end_ft - cruises.begin_ft), 1e-9)
    duration = cruises.duration_s
    half = np.bincount(cruises.flight, duration, flights) / 2
    level = np.zeros(flights, np.int64)
    for bit in reversed(range(_LEVEL_BITS)):
        edge_ft = 1000 * (level + (1 << bit)) - 500
        share = np.clip((edge_ft[cruises.flight] - low) / drift, 0, 1)
        level += (np.bincount(cruises.flight, share * duration, flights) <= half) << bit
    return level


def _continues(s: Segments) -> BoolArray:
    """Whether each segment follows the one before it closely, in time and in altitude."""
    gap_s = s.begin_s - np.roll(s.end_s, 1)
    jump_ft = np.abs(s.begin_ft - np.roll(s.end_ft, 1))
    same_flight = np.diff(s.flight, prepend=-1) == 0
    return same_flight & (gap_s <= _LONGEST_GAP_S) & (jump_ft < STEADY_FPM)


def _vertical_fpm(s: Segments, continues: BoolArray) -> FloatArray:
    """The mean vertical speed over each segment, or over the minute around a shorter one."""
    run = np.cumsum(~continues) - 1
    first_s, last_s = s.begin_s[~continues], s.end_s[~np.roll(continues, -1)]
    # Runs are laid end to end on one axis of time, so that one interpolation serves them all.
    offset = (np.cumsum(last_s - first_s + _MINUTE_S) - last_s)[run]
    times = np.column_stack([s.begin_s + offset, s.end_s + offset]).ravel()
    feet = np.column_stack([s.begin_ft, s.end_ft]).ravel()
    widening = np.maximum(_MINUTE_S - s.duration_s, 0) / 2
    since = np.maximum(s.begin_s - widening, first_s[run])
    until = np.minimum(s.end_s + widening, last_s[run])
    change = np.interp(until + offset, times, feet) - np.interp(since + offset, times, feet)
    return np.round(_MINUTE_S * change / (until - since), 3)
