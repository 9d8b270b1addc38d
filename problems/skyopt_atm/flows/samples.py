"""Made-up schedules: the demonstration, and instances small enough to enumerate."""

import itertools
from pathlib import Path

import numpy as np
import pandas as pd

from skyopt.files import write_table
from skyopt.plugin import Example
from skyopt_atm.traffic.day import day_schedule

_DEMO_FLIGHTS = 8000
_AIRPORTS = ("EGLL", "EDDF", "LIRF", "LEMD", "LFMN", "LFRS")


def demo(folder: Path) -> Example:
    """The busier routes of a quiet European day."""
    path = folder / "schedule.csv"
    write_table(path, day_schedule(_DEMO_FLIGHTS, 0))
    return Example([path], {"min_flights": 5})


def example(seed: int, folder: Path) -> Example:
    """A few routes over France within the same two hours."""
    random = np.random.default_rng(seed)
    routes = random.permutation(list(itertools.permutations(_AIRPORTS, 2)))[:5]
    table = pd.DataFrame(routes, columns=["origin", "destination"])
    minutes = pd.to_timedelta(random.integers(0, 120, len(table)), unit="min")
    path = folder / "schedule.csv"
    write_table(path, table.assign(departure=pd.Timestamp("2024-06-28T08:00Z") + minutes))
    return Example([path], {"min_flights": 1, "parity": bool(seed % 2)})
