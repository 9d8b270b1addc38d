"""Make traffic denser, as a forecast would, keeping its routes and its daily pattern."""

from dataclasses import replace

import numpy as np
import pandas as pd

from skyopt.arrays import Array, spread
from skyopt_atm.traffic.flights import FLIGHTS, SEGMENTS, Traffic
from skyopt_atm.traffic.segments import Segments

_LEAST_MOVE_S, _MOST_MOVE_S = 600, 3600


def densify(traffic: Traffic, percent: float, seed: int) -> Traffic:
    """The traffic with so many percent more flights.

    Each is a copy of a flight, 10 to 60 minutes earlier or later, and is named after it with
    ``+1``, ``+2`` and so on. No flight is copied twice before all have been copied once.
    """
    added = round(len(traffic) * percent / 100)
    if not added:
        return traffic
    subject = f"With --densify {percent:g}, the traffic"
    FLIGHTS.check(len(traffic) + added, subject)
    SEGMENTS.check(len(traffic.segments) * (1 + percent / 100), subject)
    random = np.random.default_rng(seed)
    copied = np.resize(random.permutation(len(traffic)), added)
    move_s = random.integers(_LEAST_MOVE_S, _MOST_MOVE_S, added) * random.choice([-1, 1], added)

    source = np.concatenate([np.arange(len(traffic)), copied])
    names = traffic.flights["flight_id"].tolist()
    flights = traffic.flights.iloc[source].assign(flight_id=names + _copy_names(names, copied))
    order = np.argsort(flights["flight_id"].to_numpy(object))
    move_s = np.concatenate([np.zeros(len(traffic)), move_s])
    return replace(
        traffic,
        flights=pd.DataFrame(flights.iloc[order]).reset_index(drop=True),
        segments=_repeated(traffic.segments, source[order], move_s[order]),
    )


def _copy_names(names: list[str], copied: Array) -> list[str]:
    taken, copies, new = set(names), [0] * len(names), []
    for flight in copied.tolist():
        name = names[flight]
        while name in taken:
            copies[flight] += 1
            name = f"{names[flight]}+{copies[flight]}"
        taken.add(name)
        new.append(name)
    return new


def _repeated(s: Segments, source: Array, move_s: Array) -> Segments:
    """For each new flight in turn, the segments of its `source`, moved in time."""
    flight, place = spread(np.bincount(s.flight)[source])
    s = s.take(np.searchsorted(s.flight, source)[flight] + place)
    late = move_s[flight]
    return replace(s, flight=flight, begin_s=s.begin_s + late, end_s=s.end_s + late)
