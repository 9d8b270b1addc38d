"""The demonstration, and instances small enough to enumerate."""

from pathlib import Path

import numpy as np
import pandas as pd

from skyopt.files import write_table
from skyopt.plugin import Example
from skyopt_atm.slots.generator import write_entries
from skyopt_atm.slots.options import EntriesOptions


def demo(folder: Path) -> Example:
    """A day over 36 sectors, each with 80% of the capacity that its busiest hour would need."""
    entries, airspace = folder / "entries.csv", folder / "airspace.geojson"
    write_entries(EntriesOptions(flights=2500, sectors=36, airspace=airspace), 0, entries)
    return Example([entries], {"airspace": airspace, "capacity_ratio": 0.8})


def example(seed: int, folder: Path) -> Example:
    """A few flights within half an hour, through two sectors of which one changes capacity."""
    random = np.random.default_rng(seed)
    model = ("sliding", "sorting", "basic")[seed % 3]
    noon, minute = pd.Timestamp("2024-06-28T12:00Z"), pd.Timedelta(minutes=1)
    rows = []
    # The sorting model has a variable for each entry too.
    for number in range(3 if model == "sorting" else random.integers(4, 7)):
        time = noon + int(random.integers(0, 10 if model == "sorting" else 30)) * minute
        rows.append((f"F{number}", "WEST", time))
        if not number or (model != "sorting" and random.random() < 0.6):
            rows.append((f"F{number}", "EAST", time + int(random.integers(3, 12)) * minute))
    change = noon + 30 * minute
    periods = [("WEST", 8, None, None), ("EAST", 8, noon, change), ("EAST", 12, change, None)]
    entries, capacities = folder / "entries.csv", folder / "capacities.csv"
    write_table(entries, pd.DataFrame(rows, columns=["flight_id", "sector", "time"]))
    write_table(capacities, pd.DataFrame(periods, columns=["sector", "capacity", "start", "end"]))
    objective = str(random.choice(["total", "max"]))
    options = {"model": model, "window": 15, "max_delay": 15, "objective": objective}
    return Example([entries], options | {"capacities": capacities})
