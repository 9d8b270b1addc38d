"""Made-up traffic: the generator, the demonstration, and instances small enough to enumerate."""

from pathlib import Path

import numpy as np
import pandas as pd

from skyopt.files import write_table
from skyopt.plugin import Example
from skyopt_atm.levels.options import DayOptions
from skyopt_atm.traffic.day import generate_day
from skyopt_atm.traffic.densify import densify
from skyopt_atm.traffic.reading import read_traffic
from skyopt_atm.traffic.selection import select

_DEMO_FLIGHTS = 6000


def write_day(options: DayOptions, seed: int, path: Path) -> None:
    """Write a day as a trajectory table."""
    if options.traffic:
        traffic = read_traffic(options.traffic, options)
    else:
        traffic = select(generate_day(options.flights, seed, options.days, options.date), options)
    table = densify(traffic, options.densify, seed).to_table()
    write_table(path, table.round({"latitude": 5, "longitude": 5}))


def demo(folder: Path) -> Example:
    """A quiet European day."""
    path = folder / "european-day.csv"
    write_day(DayOptions(flights=_DEMO_FLIGHTS), 0, path)
    return Example([path], {"uncertainty": 3})


def example(seed: int, folder: Path) -> Example:
    """A few flights through one point, too many at times for the levels that they may take."""
    random = np.random.default_rng(seed)
    rows = []
    for number in range(random.integers(3, 8)):
        track, passing_s = random.uniform(0, 2 * np.pi), random.integers(0, 240)
        fl = 10 * random.integers(34, 36)
        ceiling_fl = fl + 10 * random.integers(0, 4)
        for side in (-1, 1):
            time = pd.Timestamp("2024-06-28T12:00Z") + pd.Timedelta(seconds=passing_s + 480 * side)
            lat, lon = side * np.cos(track), side * np.sin(track)
            rows.append((f"F{number}", time, lat, lon, 100 * fl, ceiling_fl))
    columns = ["flight_id", "timestamp", "latitude", "longitude", "altitude", "ceiling_fl"]
    path = folder / "crossing.csv"
    write_table(path, pd.DataFrame(rows, columns=columns))
    parity = bool(random.random() < 0.3)
    return Example([path], {"max_shift": 1, "uncertainty": 2, "parity": parity})
