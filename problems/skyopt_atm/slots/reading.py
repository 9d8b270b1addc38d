"""Tables of sector entries: our own, and the FIR and AUA files of the R&D Archive."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from skyopt.arrays import Array, BoolArray, FloatArray, IntArray
from skyopt.errors import InputError
from skyopt.files import Table
from skyopt_atm.names import loosely
from skyopt_atm.slots.entries import Entries
from skyopt_atm.slots.wording import span
from skyopt_atm.traffic.options import TrafficOptions
from skyopt_atm.traffic.selection import period_s
from skyopt_atm.wording import some_of

FLIGHT = ("flight_id", "ECTRL ID", "flight")
SECTOR = ("sector", "AUA ID", "FIR ID", "sector_id", "airspace")
TIME = ("time", "entry_time", "entry", "timestamp")
EXIT = ("exit_time", "exit")

_PSEUDO_AIRSPACES = ("TAXI_OUT", "TAXI_IN", "ATC_UNK", "FIR_UNK", "")


def holds_entries(table: Table) -> bool:
    """Whether a table is one of entries, rather than of traffic."""
    placed = table.find("latitude", "lat") and table.find("longitude", "lon")
    return bool(table.find(*SECTOR)) and not placed


def read_entries(tables: Sequence[Table], options: TrafficOptions) -> tuple[Entries, list[str]]:
    """The entries of the selected flights, and warnings."""
    if options.area:
        raise InputError("--area needs trajectories: a table of entries has no positions.")
    name = ", ".join(table.name for table in tables)
    real = [table.take(~_is_pseudo(table)) for table in tables]
    ids, names, time_s, exit_s = map(np.concatenate, zip(*map(_columns, real), strict=True))
    if not len(ids):
        raise InputError(f"{name}: there are no flights, since no row enters a sector.")
    is_backward = exit_s < time_s
    exit_s = np.where(is_backward, np.nan, exit_s)
    flight, flight_ids = pd.factorize(ids, sort=True)
    sector, sector_names, respelled = _sectors(names)
    listed = Entries(flight_ids, sector_names, flight, sector, time_s, exit_s)
    listed = listed.take(_is_selected(listed, options))
    entries = listed.without_brief_absences()
    warnings = []
    if pseudo := sum(map(len, tables)) - sum(map(len, real)):
        warnings.append(f"Rows left out as no airspace (TAXI_OUT, ATC_UNK and such): {pseudo:,}.")
    if respelled:
        warnings.append(f"Sector names taken as other spellings: {some_of(respelled)}.")
    if is_backward.any():
        warnings.append(f"Exits before their entries, taken as unknown: {is_backward.sum():,}.")
    if repeats := len(listed) - len(entries):
        warnings.append(
            f"Rows not counted, since the flight was in that sector under 5 minutes before: "
            f"{repeats:,}."
        )
    return entries, warnings


def _sectors(names: Array) -> tuple[IntArray, Array, list[str]]:
    """Number the sectors. Names that differ only as typing does go by their commonest spelling."""
    usual: dict[str, str] = {}
    spelled = {
        name: usual.setdefault(loosely(name), name)
        for name in pd.Series(names).value_counts().index
    }
    sector, distinct = pd.factorize(pd.Series(names).map(spelled).to_numpy(object), sort=True)
    return sector, distinct, [f"{name} of {to}" for name, to in spelled.items() if name != to]


def _is_archive(table: Table) -> bool:
    return bool(table.find("ECTRL ID"))


def _is_pseudo(table: Table) -> BoolArray:
    if not _is_archive(table):
        return np.zeros(len(table), dtype=bool)
    return pd.Series(table.text(*SECTOR, default="")).str.upper().isin(_PSEUDO_AIRSPACES).to_numpy()


def _columns(table: Table) -> tuple[Array, Array, FloatArray, FloatArray]:
    ids, names = table.text(*FLIGHT), table.text(*SECTOR)
    is_archive = _is_archive(table)
    time_s = table.times(*TIME, order="day-first" if is_archive else None)
    exit_s = table.times(*EXIT, default=np.nan, order="day-first" if is_archive else None)
    if not is_archive:  # Nobody can correct a month of the archive by hand.
        table.refuse(exit_s < time_s, "is before the entry. Correct it, or leave it empty.", *EXIT)
    return ids, names, time_s, exit_s


def _is_selected(entries: Entries, options: TrafficOptions) -> BoolArray:
    """The rows of the flights that are under way between --from and --until."""
    since, until = period_s(options, entries.time_s)
    began = np.bincount(entries.flight, entries.time_s < until) > 0
    lasts = np.bincount(entries.flight, np.fmax(entries.time_s, entries.exit_s) >= since) > 0
    if not (began & lasts).any():
        raise InputError(
            "No flight is within --from and --until. "
            f"The entries are {span(entries.time_s.min(), entries.time_s.max())}."
        )
    return (began & lasts)[entries.flight]
