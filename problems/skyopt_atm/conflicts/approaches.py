"""How close flown aircraft come while they are less than a level apart, in continuous time."""

import numpy as np
import pandas as pd

from skyopt.arrays import Array, FloatArray, IntArray
from skyopt_atm.conflicts.flying import Flown
from skyopt_atm.conflicts.instance import LEVEL_FT, TOLERANCE, Situation

_WINDOW = 30
_PAIRS_AT_ONCE = 2_000


def closest_approaches(flown: Flown) -> pd.DataFrame:
    """A row for each pair that is ever less than a level apart, the closest first.

    It has `first` and `second`, which number aircraft, `distance_nm` and `time_s`.
    """
    low, high = flown.altitude_ft.min(axis=1), flown.altitude_ft.max(axis=1)
    pairs = np.argwhere(np.triu(_overlap(low[:, None], high[:, None], low, high), 1))
    # Windows of consecutive times, each of which shares its ends with its neighbours.
    last = len(flown.time_s) - 1
    windows = np.minimum(np.arange(0, last, _WINDOW)[:, None] + np.arange(_WINDOW + 1), last)
    ends = flown.point[:, windows[:, 0]], flown.point[:, windows[:, -1]]
    done = (windows - windows[:, :1]) / (windows[:, -1:] - windows[:, :1])
    chords = ends[0][:, :, None] + done[..., None] * (ends[1] - ends[0])[:, :, None]
    stray = np.linalg.norm(flown.point[:, windows] - chords, axis=-1).max(axis=-1)
    lows, highs = (pick(flown.altitude_ft[:, windows], axis=-1) for pick in (np.min, np.max))

    found = []
    for part in np.array_split(pairs, 1 + len(pairs) // _PAIRS_AT_ONCE):
        a, b = part.T
        # Only a window whose chords come about as close as any others can hold the least distance.
        distance, _ = _nearest(ends[0][a] - ends[0][b], ends[1][a] - ends[1][b], 0.0, 1.0)
        slack = stray[a] + stray[b]
        always = _overlap(highs[a], lows[a], highs[b], lows[b])
        ever = _overlap(lows[a], highs[a], lows[b], highs[b])
        at_most = np.where(always, distance + slack, np.inf).min(axis=1, keepdims=True)
        row, window = np.nonzero(ever & (distance - slack <= at_most))
        found.append(_within(flown, a[row], b[row], windows[window]))
    table = pd.concat(found).sort_values(["distance_nm", "time_s"], kind="stable")
    return table.drop_duplicates(["first", "second"], ignore_index=True)


def conflicts_among(situation: Situation, approaches: pd.DataFrame) -> pd.DataFrame:
    """The approaches that lose separation."""
    return approaches[approaches["distance_nm"] < situation.separation_nm - TOLERANCE]


def named(situation: Situation, approaches: pd.DataFrame) -> pd.DataFrame:
    """The approaches with the aircraft's names for their numbers."""
    names = {side: situation.names[approaches[side].to_numpy()] for side in ("first", "second")}
    return approaches.assign(**names)


def _overlap(low: Array, high: Array, other_low: Array, other_high: Array) -> Array:
    return np.maximum(low - other_high, other_low - high) < LEVEL_FT - TOLERANCE


def _nearest(
    begin: FloatArray, end: FloatArray, earliest: Array | float, latest: Array | float
) -> tuple[FloatArray, FloatArray]:
    """The least length of a vector that changes evenly, and the fraction at which it has it."""
    change = end - begin
    squared = np.maximum(np.einsum("...k,...k", change, change), 1e-30)
    done = np.clip(-np.einsum("...k,...k", begin, change) / squared, earliest, latest)
    least = begin + done[..., None] * change
    return np.sqrt(np.einsum("...k,...k", least, least)), done


def _within(flown: Flown, a: IntArray, b: IntArray, times: IntArray) -> pd.DataFrame:
    """The closest approach of each of these pairs in its own window of times."""
    between = flown.point[a[:, None], times] - flown.point[b[:, None], times]
    above = flown.altitude_ft[a[:, None], times] - flown.altitude_ft[b[:, None], times]
    # The part of each step that is spent less than a level apart (33).
    rise, limit = np.diff(above), LEVEL_FT - TOLERANCE
    rise[rise == 0] = 1e-30
    edges = (-limit - above[:, :-1]) / rise, (limit - above[:, :-1]) / rise
    enters, leaves = np.clip(np.minimum(*edges), 0, 1), np.clip(np.maximum(*edges), 0, 1)
    distance, done = _nearest(between[:, :-1], between[:, 1:], enters, leaves)
    distance[enters >= leaves] = np.inf
    time = flown.time_s[times[:, :-1]] + done * np.diff(flown.time_s[times])
    best = np.arange(len(a)), distance.argmin(axis=1)
    columns = {"first": a, "second": b, "distance_nm": distance[best], "time_s": time[best]}
    return pd.DataFrame(columns)[np.isfinite(distance[best])]
