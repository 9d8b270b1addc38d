"""Why a part of the input is dropped: the thresholds, and the words for each cause."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from skyopt.arrays import BoolArray
from skyopt_atm.wording import counted

MAX_SPEED_KT = 700
MAX_ALTITUDE_FT = 50_000
MAX_VERTICAL_FPM = 10_000
STALE_S = 15

# What is counted, and how to say why.
CAUSES = {
    "no_identity": ("point", "without a flight"),
    "no_time": ("point", "without a time"),
    "repeated": ("point", "given twice"),
    "on_ground": ("point", "on the ground"),
    "stale": ("point", f"with a position over {STALE_S} s old"),
    "no_position": ("point", "without a valid position"),
    "no_altitude": ("point", "without an altitude"),
    "backwards": ("segment", "ending before the beginning"),
    "no_duration": ("segment", "of no duration"),
    "parked": ("segment", "standing on the ground"),
    "too_high": ("segment", f"above FL{MAX_ALTITUDE_FT // 100}"),
    "too_low": ("segment", "below FL0"),
    "too_fast": ("segment", f"faster than {MAX_SPEED_KT} kt"),
    "too_steep": ("segment", f"steeper than {MAX_VERTICAL_FPM:,} ft/min"),
    "spike": ("segment", "in an altitude spike"),
    "frozen": ("segment", "with a frozen position"),
    "long_gap": ("segment", "across a long gap"),
    "overlap": ("segment", "overlapping another in time"),
    "unknown_airport": ("flight", "with an unknown airport"),
    "no_route": ("flight", "landing at the airport of departure"),
    "nothing_left": ("flight", "with no sound segment"),
}


def tally(faults: Mapping[str, BoolArray]) -> tuple[BoolArray, Counter[str]]:
    """Which items have any of these faults, and how many have each as their first."""
    first = np.select(list(faults.values()), list(range(1, len(faults) + 1)))
    counts = np.bincount(first, minlength=len(faults) + 1)[1:].tolist()
    return first > 0, Counter(dict(zip(faults, counts, strict=True)))


def describe(dropped: Mapping[str, int], between: str = ", ") -> str:
    """Counts by cause in words, such as "3 segments below FL0, 1 point given twice"."""
    return between.join(
        f"{counted(count, unit)} {reason}"
        for cause, (unit, reason) in CAUSES.items()
        if (count := dropped.get(cause))
    )
