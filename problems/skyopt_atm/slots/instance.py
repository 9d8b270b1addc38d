"""A day to regulate: entries, capacities and exempt flights."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from skyopt.arrays import Array, BoolArray
from skyopt.errors import InputError
from skyopt.files import Table
from skyopt_atm.slots.airspace import Airspace, read_airspace
from skyopt_atm.slots.crossing import compute_entries
from skyopt_atm.slots.entries import DAY_S, Entries
from skyopt_atm.slots.exemptions import exempt_flights
from skyopt_atm.slots.options import SlotsOptions
from skyopt_atm.slots.periods import Periods, periods_by_ratio, read_periods
from skyopt_atm.slots.reading import EXIT, FLIGHT, SECTOR, TIME, holds_entries, read_entries
from skyopt_atm.slots.wording import span
from skyopt_atm.traffic.flights import Traffic
from skyopt_atm.traffic.reading import read_source, read_traffic
from skyopt_atm.wording import some_of


@dataclass(frozen=True, eq=False)
class Instance:
    """What was read.

    Attributes
    ----------
    exempt
        For each flight, whether it takes no delay.
    outside
        The ids of the flights that enter no sector, and so are no part of a plan.
    is_computed
        Whether the entries come from trajectories.
    """

    entries: Entries
    periods: Periods
    exempt: BoolArray
    outside: Array
    airspace: Airspace | None
    is_computed: bool
    warnings: Sequence[str]

    @property
    def origin_s(self) -> float:
        """The midnight before the first entry. Steps count from it, as do periods with no start."""
        return float(self.entries.time_s.min() // DAY_S * DAY_S)


def read_instance(inputs: Sequence[Any], options: SlotsOptions) -> Instance:
    """Read tables of entries, or trajectories and an airspace."""
    tables = [read_source(each, options, [*FLIGHT, *SECTOR, *TIME, *EXIT]) for each in inputs]
    for table in tables:
        if table.find("capacity") and not table.find(*FLIGHT):
            raise InputError(f"{table.name} holds capacities. Give it with --capacities.")
    if options.capacities is None and options.capacity_ratio is None:
        raise InputError(
            "There are no capacities. Give --capacities FILE, or --capacity-ratio 0.8 for "
            "80% of each sector's busiest hour."
        )
    airspace = read_airspace(options.airspace, options) if options.airspace else None
    is_computed = not any(map(holds_entries, tables))
    if is_computed:
        entries, outside, warnings = _from_traffic(tables, airspace, options)
    else:
        entries, warnings = read_entries(tables, options)
        entries = _with_idle_sectors(entries, airspace) if airspace else entries
        outside = np.zeros(0, dtype=object)
    if options.capacity_ratio is None:
        periods = read_periods(entries.sector_names, airspace.aliases if airspace else {}, options)
    else:
        periods = periods_by_ratio(entries, options.capacity_ratio, options)
    exempt = exempt_flights(tables, entries, outside, options)
    warnings += [*(airspace.warnings if airspace else ()), *_doubts(entries, periods, options)]
    return Instance(entries, periods, exempt, outside, airspace, is_computed, warnings)


def _from_traffic(
    tables: Sequence[Table], airspace: Airspace | None, options: SlotsOptions
) -> tuple[Entries, Array, list[str]]:
    if airspace is None:
        raise InputError(
            f"{tables[0].name} has no column 'sector': it starts with "
            f"{', '.join(tables[0].headers)[:80]!r}. If it holds trajectories, give the sectors "
            "with --airspace FILE; if entries, name the column with --column sector=HEADER."
        )
    traffic = read_traffic(list(tables), options)
    entries = compute_entries(traffic, airspace)
    if not options.airspace_axes and _fits_swapped(traffic, airspace, entries):
        raise InputError(
            f"{options.airspace}: latitude and longitude look swapped, since the traffic is far "
            "from the sectors as they are written. If they are, give --airspace-axes lat-lon; "
            "if not, --airspace-axes lon-lat."
        )
    if not len(entries):
        raise InputError(
            f"No flight enters a sector of {options.airspace}, which covers {airspace.extent()}. "
            "Check that it is the traffic's region, and the unit of its levels (--airspace-unit)."
        )
    ids = traffic.flights["flight_id"]
    return entries, ids[~ids.isin(entries.flight_ids)].to_numpy(object), list(traffic.warnings)


def _fits_swapped(traffic: Traffic, airspace: Airspace, entries: Entries) -> bool:
    """Whether far more flights would pass the airspace with its axes swapped."""
    south, west, north, east = shapely.total_bounds(airspace.polygon)
    s = traffic.segments
    inside = [
        (south <= lat) & (lat <= north) & (west <= lon) & (lon <= east)
        for lat, lon in ((s.begin_lat, s.begin_lon), (s.begin_lon, s.begin_lat))
    ]
    swapped, given = (len(np.unique(s.flight[each])) for each in inside)
    return swapped > 10 * max(given, len(entries.flight_ids))


def _with_idle_sectors(entries: Entries, airspace: Airspace) -> Entries:
    """Capacities may name any sector of the airspace, whether flights enter it or not."""
    entered = {airspace.aliases.get(name, name) for name in entries.sector_names}
    idle = np.array([name for name in airspace.names if name not in entered], dtype=object)
    return replace(entries, sector_names=np.concatenate([entries.sector_names, idle]))


def _doubts(entries: Entries, periods: Periods, options: SlotsOptions) -> list[str]:
    """What is allowed, but more likely a slip."""
    doubts = []
    if options.stride not in (None, options.stride_min):
        doubts.append(f"--stride has no effect on the {options.model} model.")
    unlimited = entries.sector_names[np.setdiff1d(entries.sector, periods.sector)]
    if len(unlimited):
        doubts.append(f"Sectors with traffic but no capacity are unlimited: {some_of(unlimited)}.")
    began_s = entries.time_s[np.unique(entries.flight, return_index=True)[1]]
    lasting = np.unique(entries.flight[entries.time_s - began_s[entries.flight] > DAY_S - 3600])
    if len(lasting):
        doubts.append(
            "Each of these ids spans a day or so, yet takes one delay as one flight: "
            f"{some_of(entries.flight_ids[lasting])}. Give each day's flight its own id."
        )
    first_s, last_s = entries.time_s.min(), entries.time_s.max()
    if not ((periods.start_s <= last_s) & (periods.end_s > first_s)).any():
        doubts.append(
            f"No period of capacity covers the entries, which are {span(first_s, last_s)}. "
            "Check the dates."
        )
    shut = (periods.capacity > 0) & (periods.capacity * options.window < 60)
    if shut.any():
        names = entries.sector_names[np.unique(periods.sector[shut])]
        doubts.append(
            f"Capacities of under one entry in {options.window} min close their sectors: "
            f"{some_of(names)}. A longer --window would let flights in."
        )
    return doubts
