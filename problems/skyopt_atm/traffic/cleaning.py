"""Drop the segments that no aircraft flew, and keep the rest of their flights."""

from collections import Counter

import numpy as np

from skyopt.arrays import BoolArray
from skyopt_atm.traffic.causes import (
    MAX_ALTITUDE_FT,
    MAX_SPEED_KT,
    MAX_VERTICAL_FPM,
    STALE_S,
    tally,
)
from skyopt_atm.traffic.segments import Segments

# Times are rounded to the second, and levels to a hundred feet.
_ROUNDING_S, _ROUNDING_FT = 1, 100
_LONG_GAP_S, _LONGEST_S = 3600, 20 * 3600
_SLOWEST_KT, _SLOWEST_KT_PER_FT = 60, 0.004
_SPIKE_FT, _SPIKE_S = 1000, 120


def clean(segments: Segments) -> tuple[Segments, Counter[str]]:
    """The sound segments by flight and time, and a count of the others by their first fault."""
    segments = segments.sorted()
    faulty, dropped = tally(_faults(segments))
    sound = segments.take(~faulty)
    overlapping = _overlapping(sound)
    dropped["overlap"] = int(overlapping.sum())
    return sound.take(~overlapping), dropped


def _faults(s: Segments) -> dict[str, BoolArray]:
    duration, length, joined = s.duration_s, s.length_nm, s.joined
    allowed_h = (duration + _ROUNDING_S) / 3600
    too_fast = length > MAX_SPEED_KT * allowed_h
    too_steep = np.abs(s.end_ft - s.begin_ft) > 60 * MAX_VERTICAL_FPM * allowed_h + _ROUNDING_FT
    top_ft = np.maximum(s.begin_ft, s.end_ft)
    # Hours at a speed too low to stay that high join two flights that share an id.
    slowest_kt = _SLOWEST_KT + _SLOWEST_KT_PER_FT * top_ft
    dawdling = (duration > _LONG_GAP_S) & (length < slowest_kt * allowed_h)
    return {
        "backwards": duration < 0,
        "no_duration": duration == 0,
        "parked": (length == 0) & (s.begin_ft == 0) & (s.end_ft == 0),
        "too_high": top_ft > MAX_ALTITUDE_FT,
        "too_low": np.minimum(s.begin_ft, s.end_ft) < 0,
        "too_fast": too_fast,
        "too_steep": too_steep,
        "spike": _spikes(s, joined, too_steep & (duration > 0)),
        "frozen": _frozen(s, joined, length == 0, too_fast),
        "long_gap": dawdling | (duration > _LONGEST_S),
    }


def _spikes(s: Segments, joined: BoolArray, steep: BoolArray) -> BoolArray:
    """Segments that look sound alone, but lead to, lie on or leave an altitude that is wrong.

    A wrong altitude is one that the flight jumps to and, after a moment, jumps back from. One of
    the two jumps may have been slow enough to pass as a climb or a descent.
    """
    change = s.end_ft - s.begin_ft
    stretch = np.cumsum(~joined)
    spike, explained = np.zeros(len(s), bool), np.zeros(len(s), bool)

    def undoes(one: int, other: int) -> bool:
        near = abs(change[one] + change[other]) < abs(change[one]) / 2
        return near and stretch[one] == stretch[other] and not explained[[one, other]].any()

    jumps = np.flatnonzero(steep & (np.abs(change) > _SPIKE_FT))
    # The briefest pairs go first, or the sound stretch between two spikes would be taken for one.
    stays = s.begin_s[jumps[1:]] - s.end_s[jumps[:-1]]
    for pair in np.argsort(stays, kind="stable"):
        away, back = jumps[pair], jumps[pair + 1]
        if stays[pair] <= _SPIKE_S and undoes(int(away), int(back)):
            spike[away:back] = explained[[away, back]] = True
    for jump in jumps.tolist():
        for beside in (jump - 1, jump + 1):
            if 0 <= beside < len(s) and undoes(jump, beside):
                spike[beside] = explained[[jump, beside]] = True
    return spike


def _frozen(s: Segments, joined: BoolArray, still: BoolArray, too_fast: BoolArray) -> BoolArray:
    """A receiver that loses a flight repeats its last position, and then jumps to the true one."""
    starts = np.flatnonzero(still & ~(joined & np.roll(still, 1)))
    stops = np.flatnonzero(still & ~np.roll(joined & still, -1))
    then_jumps = np.roll(joined & too_fast, -1)[stops]
    frozen = np.zeros(len(s), bool)
    lengths = stops - starts + 1
    frozen[still] = np.repeat(then_jumps & (s.end_s[stops] - s.begin_s[starts] > STALE_S), lengths)
    return frozen


def _overlapping(s: Segments) -> BoolArray:
    """The segments that begin before an earlier one that is kept has ended."""
    overlapping = np.zeros(len(s), bool)
    clashes = (s.flight[1:] == s.flight[:-1]) & (s.begin_s[1:] < s.end_s[:-1])
    flight, free_s = -1, 0.0
    for index in np.flatnonzero(np.isin(s.flight, s.flight[1:][clashes])):
        if s.flight[index] == flight and s.begin_s[index] < free_s:
            overlapping[index] = True
        else:
            flight, free_s = s.flight[index], s.end_s[index]
    return overlapping
