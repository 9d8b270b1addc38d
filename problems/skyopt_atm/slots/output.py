"""The tables that go with a plan: its sectors, and entries that were computed."""

import numpy as np
import pandas as pd

from skyopt import Answer
from skyopt.arrays import FloatArray
from skyopt.files import csv_text
from skyopt_atm.slots.entries import Entries
from skyopt_atm.slots.instance import Instance
from skyopt_atm.slots.verify import Evidence


def output_files(answer: Answer) -> dict[str, str]:
    """``loads.csv`` and, from trajectories, an ``entries.csv`` that can be solved again."""
    instance = answer.instance
    tables = {"loads.csv": period_table(instance, answer.verdict.evidence)}
    if instance.is_computed:
        exempt = instance.exempt[instance.entries.flight]
        tables["entries.csv"] = entries_table(instance.entries).assign(exempt=exempt)
    return {name: csv_text(table) for name, table in tables.items()}


def entries_table(entries: Entries) -> pd.DataFrame:
    """The entries as planned, in the columns that are read."""
    return pd.DataFrame(
        {
            "flight_id": entries.flight_ids[entries.flight],
            "sector": entries.sector_names[entries.sector],
            "time": dates(entries.time_s),
            "exit_time": dates(entries.exit_s),
        }
    )


def period_table(instance: Instance, found: Evidence) -> pd.DataFrame:
    """Each sector-period with its fullest window before and after. It reads back as capacities."""
    periods = instance.periods
    is_whole = (periods.capacity % 1 == 0).all()
    return pd.DataFrame(
        {
            "sector": instance.entries.sector_names[periods.sector],
            "start": dates(periods.start_s),
            "end": dates(periods.end_s),
            "capacity": periods.capacity.astype(np.int64) if is_whole else periods.capacity,
            "window_holds": found.places,
            "peak_before": found.before.peaks(len(periods)),
            "peak_after": found.after.peaks(len(periods)),
        }
    )


def dates(seconds: FloatArray) -> pd.DatetimeIndex:
    """Seconds since 1970 as times in UTC; missing where they are not finite."""
    milliseconds = np.where(np.isfinite(seconds), np.round(1000 * seconds), np.nan)
    return pd.to_datetime(milliseconds, unit="ms", utc=True)
