"""Sector-periods: a sector's capacity over a stretch of time."""

import difflib
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from skyopt.arrays import Array, FloatArray, IntArray
from skyopt.errors import InputError
from skyopt.files import Table, read_table
from skyopt_atm.slots.entries import Entries
from skyopt_atm.slots.options import SlotsOptions
from skyopt_atm.slots.reading import SECTOR

_CAPACITY = ("capacity", "capacity_per_hour", "hourly_capacity", "rate")
_START = ("start", "start_time", "period_start", "valid_from", "from", "begin")
_END = ("end", "end_time", "period_end", "valid_to", "valid_until", "until", "to")
_MOST_CAPACITY = 10**6
# How databases write "until further notice".
_OPEN_END = re.compile(r"^9999[-/.]|^\d\d[-/.]\d\d[-/.]9999\b")


@dataclass(frozen=True, eq=False)
class Periods:
    """Sector-periods that do not overlap, by sector and then by time.

    Attributes
    ----------
    start_s, end_s
        Seconds since 1970; the end is left out. Infinite where none was given.
    capacity
        Entries an hour.
    """

    sector: IntArray
    start_s: FloatArray
    end_s: FloatArray
    capacity: FloatArray

    def __len__(self) -> int:
        return len(self.sector)


def periods_by_ratio(entries: Entries, ratio: float, options: SlotsOptions) -> Periods:
    """One period for each sector with traffic: a share of the most entries in any 60 minutes."""
    minute = (entries.time_s // (60 * options.step)).astype(np.int64) * options.step
    key = np.sort(entries.sector << 32 | minute)
    busiest = np.zeros(len(entries.sector_names))
    np.maximum.at(busiest, key >> 32, np.searchsorted(key, key + 60) - np.arange(len(key)))
    # 0.8 x 35 is a little over 28 in binary.
    capacity = np.maximum(np.ceil(np.round(ratio * busiest, 6)), max(options.min_capacity, 1))
    sector = np.flatnonzero(busiest)
    always = np.full(len(sector), np.inf)
    return Periods(sector, -always, always, capacity[sector])


def read_periods(sector_names: Array, aliases: Mapping[str, str], options: SlotsOptions) -> Periods:
    """Read the table that `options.capacities` names."""
    table = read_table(options.capacities, options, expect=[*SECTOR, *_CAPACITY, *_START, *_END])
    if not len(table):
        raise InputError(f"{table.name} has no capacities. Give rows of sector and capacity.")
    capacity = table.numbers(*_CAPACITY)
    table.refuse(capacity < 0, "is negative. Write 0 to close the sector, or more.", *_CAPACITY)
    table.refuse(
        capacity > _MOST_CAPACITY, "is too large. Leave the row out for no limit.", *_CAPACITY
    )
    start_s, end_s = table.times(*_START, default=-np.inf), np.full(len(table), np.inf)
    ends = np.array([not _OPEN_END.search(text) for text in table.text(*_END, default="")])
    end_s[ends] = table.take(ends).times(*_END, default=np.inf)
    table.refuse(end_s <= start_s, "is not after the start. Correct it.", *_END)
    sector = _sectors(table, sector_names, aliases)
    order = np.lexsort((start_s, sector))
    periods = Periods(sector[order], start_s[order], end_s[order], capacity[order])
    overlaps = (np.diff(periods.sector) == 0) & (periods.start_s[1:] < periods.end_s[:-1])
    if overlaps.any():
        one, other = np.sort(order[overlaps.argmax() :][:2])
        raise table.error(
            other,
            f"this period of sector {sector_names[sector[other]]!r} overlaps the one in row "
            f"{table.rows[one]}. End one when the other starts, or remove one.",
        )
    return periods


def _sectors(table: Table, known: Array, aliases: Mapping[str, str]) -> IntArray:
    """The number of each row's sector. Letter case matters only where it tells sectors apart."""
    spellings = Counter(name.casefold() for name in known)
    exact = {name: number for number, name in enumerate(known)}
    loose = {name.casefold(): n for name, n in exact.items() if spellings[name.casefold()] == 1}
    loose = {alias.casefold(): exact[to] for alias, to in aliases.items() if to in exact} | loose
    names = table.text(*SECTOR)
    sector = np.array([exact.get(name, loose.get(name.casefold(), -1)) for name in names])
    if (sector < 0).any():
        row = int(sector.argmin())
        near = difflib.get_close_matches(names[row], list(exact), n=1)
        hint = f"Did you mean {near[0]!r}?" if near else f"They have names like {known[0]!r}."
        reason = f"matches no sector of the input. {hint} Correct the name, or remove the row."
        raise table.error(row, reason, *SECTOR)
    return sector
