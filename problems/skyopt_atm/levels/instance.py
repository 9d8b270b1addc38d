"""From traffic to the flights that cruise, the levels open to each, and the pairs that may meet."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from skyopt.arrays import Array, BoolArray, FloatArray, IntArray
from skyopt.errors import InputError
from skyopt_atm.levels.cruise import FLOOR_FT, STEADY_FPM, find_cruises, median_level
from skyopt_atm.levels.detection import Paths, detect
from skyopt_atm.levels.options import LevelsOptions
from skyopt_atm.traffic.densify import densify
from skyopt_atm.traffic.flights import Traffic
from skyopt_atm.traffic.performance import BUILT_IN, FALLBACK_TYPE, Fleet, load_fleet
from skyopt_atm.traffic.reading import read_traffic
from skyopt_atm.traffic.segments import Segments

LOWEST_LEVEL = 1


@dataclass(frozen=True, eq=False)
class Instance:
    """The flights that have a cruise. Levels are in thousands of feet.

    Attributes
    ----------
    traffic
        These flights, with the segments of their cruises alone.
    requested, ceiling
        For each flight. The ceiling is infinite where none is known.
    fleet
        Their aircraft, unless nothing needs them.
    no_cruise
        The number of other flights.
    """

    traffic: Traffic
    options: LevelsOptions
    requested: IntArray
    ceiling: FloatArray
    fleet: Fleet | None
    no_cruise: int
    warnings: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.requested)

    @cached_property
    def flight_ids(self) -> Array:
        """The name of each flight."""
        return self.traffic.flights["flight_id"].to_numpy(object)

    @cached_property
    def ends(self) -> tuple[Segments, Segments]:
        """The first and the last segment of each cruise."""
        s = self.traffic.segments
        starts = np.searchsorted(s.flight, np.arange(len(self) + 1))
        return s.take(starts[:-1]), s.take(starts[1:] - 1)

    @cached_property
    def eastbound(self) -> BoolArray:
        """Whether the true track from the start of each cruise to its end is under 180°."""
        first, last = self.ends
        east = (last.end_lon - first.begin_lon) % 360
        return np.where(east == 0, last.end_lat >= first.begin_lat, east < 180)

    @cached_property
    def lowest(self) -> IntArray:
        """The lowest level that each flight may take, parity aside."""
        return np.maximum(self.requested - self.options.max_shift, LOWEST_LEVEL)

    @cached_property
    def highest(self) -> IntArray:
        """The highest level that each flight may take, parity aside."""
        return np.minimum(self.requested + self.options.max_shift, self.ceiling).astype(np.int64)

    @cached_property
    def paths(self) -> Paths:
        """The cruises, ready for detection."""
        return Paths.of(self.traffic.segments)

    @cached_property
    def pairs(self) -> tuple[IntArray, IntArray]:
        """The flights that would conflict on one level, and that may take the same."""
        found = detect(self.paths, self.lowest, self.highest, self.options.uncertainty)
        first, second = found.first, found.second
        if self.options.parity:
            alike = self.eastbound[first] == self.eastbound[second]
            return first[alike], second[alike]
        return first, second

    def table(self, levels: IntArray) -> pd.DataFrame:
        """The rows of ``solution.csv``."""
        first, last = self.ends
        return pd.DataFrame(
            {
                "flight_id": self.flight_ids,
                "requested_fl": 10 * self.requested,
                "assigned_fl": 10 * levels,
                "cruise_start": timestamps(first.begin_s),
                "cruise_end": timestamps(last.end_s),
            }
        )


def timestamps(seconds: FloatArray) -> pd.DatetimeIndex:
    """Seconds since 1970 as times in UTC, to the second."""
    return pd.to_datetime(np.round(seconds).astype(np.int64), unit="s", utc=True)


def read_instance(inputs: Sequence[Any], options: LevelsOptions) -> Instance:
    """Read traffic, and find each flight's cruise, requested level and ceiling."""
    everything = densify(read_traffic(list(inputs), options), options.densify, options.traffic_seed)
    traffic = everything.with_segments(find_cruises(everything.segments))
    if not len(traffic):
        raise InputError(
            f"No flight has a cruise, of the {len(everything):,} read: a stretch above "
            f"FL{FLOOR_FT // 100} with a vertical speed under {STEADY_FPM} ft/min. "
            "Give en-route traffic, with altitudes in feet or with --altitude-unit."
        )
    filed, given = (
        traffic.flights[name].to_numpy(float, na_value=np.nan) / 10
        for name in ("requested_fl", "ceiling_fl")
    )
    flown = median_level(traffic.segments, len(traffic))
    requested = np.where(filed >= LOWEST_LEVEL, np.floor(filed + 0.5), flown).astype(np.int64)

    typecodes = traffic.flights["typecode"]
    ceiling, fleet = np.full(len(traffic), np.inf), None
    needed = options.cost == "fuel" or typecodes[np.isnan(given)].notna().any()
    if needed or options.performance != BUILT_IN:
        fleet = load_fleet(typecodes, options.performance)
        # A flight that is above its type's ceiling shows that it can be: it just goes no higher.
        ceiling[fleet.known] = np.maximum(fleet.ceiling_ft / 1000, requested)[fleet.known]
    ceiling = np.floor(np.where(np.isnan(given), ceiling, given))
    warnings = (*traffic.warnings, *_fleet_warnings(fleet, options))
    no_cruise = len(everything) - len(traffic)
    return Instance(traffic, options, requested, ceiling, fleet, no_cruise, warnings)


def _fleet_warnings(fleet: Fleet | None, options: LevelsOptions) -> list[str]:
    if fleet is None:
        return []
    warnings = []
    if fleet.unknown:
        warnings.append(f"{fleet.describe_unknown()}: they have no ceiling unless one is given.")
    if options.cost == "fuel" and (others := int((~fleet.known).sum())):
        warnings.append(
            f"The fuel of {others:,} of the flights is an {FALLBACK_TYPE}'s, for want of a known "
            "typecode."
        )
    return warnings
