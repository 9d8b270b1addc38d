"""Notice positions that make sense only with latitude and longitude the other way round."""

import contextlib
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from skyopt.arrays import Array, FloatArray, IntArray, run_starts
from skyopt.errors import InputError
from skyopt.files import Table
from skyopt_atm.traffic import airports, columns, geometry
from skyopt_atm.traffic.options import TrafficOptions
from skyopt_atm.traffic.points import Points

_FLIGHTS, _PLACES = 300, 40
_STEP_S, _LONGEST_MOVE_S = 30, 1800
_LOW_FT, _CRUISE_FT = 1500, 25_000
_AT_AIRPORT_NM, _REGION_NM = 6, 150


@dataclass(frozen=True, eq=False)
class _Sample:
    """Some flights' points, by flight and time, and far enough apart to show how they move."""

    flight: IntArray
    time: FloatArray
    lat: FloatArray
    lon: FloatArray
    feet: FloatArray
    track: FloatArray
    origin: Array
    destination: Array

    @classmethod
    def of(cls, table: Table, points: Points) -> Self:
        ids = next(points[n] for n in ("flight_id", "icao24", "callsign") if n in points.columns)
        flight, names = pd.factorize(ids, sort=True)
        time, lat, lon = points["time"], points["lat"], points["lon"]
        sound = np.isfinite(time) & (np.abs(lat) <= 180) & (np.abs(lon) <= 180)
        rows = np.flatnonzero(sound & (flight % (len(names) // _FLIGHTS + 1) == 0))
        rows = rows[np.lexsort((time[rows], flight[rows]))]
        rows = rows[run_starts(flight[rows], time[rows] // _STEP_S)]
        track = np.full(len(rows), np.nan)
        with contextlib.suppress(InputError):  # Otherwise unused, the column may hold anything.
            if table.find(*columns.TRACK):
                track = table.take(rows).numbers(*columns.TRACK, default=np.nan)
        feet = np.where(points["on_ground"], 0, points["ft"])
        route = points["origin"][rows], points["destination"][rows]
        return cls(flight[rows], time[rows], lat[rows], lon[rows], feet[rows], track, *route)

    def moves(self) -> tuple[IntArray, FloatArray, FloatArray]:
        """The points that a move starts from, with its direction and its speed in knots."""
        ends = self.lat[:-1], self.lon[:-1], self.lat[1:], self.lon[1:]
        length, seconds = geometry.distance_nm(*ends), np.diff(self.time)
        at = np.flatnonzero(
            (np.diff(self.flight) == 0) & (seconds <= _LONGEST_MOVE_S) & (length > 0)
        )
        return at, geometry.bearing(*ends)[at], 3600 * length[at] / seconds[at]


def check_axes(table: Table, points: Points, options: TrafficOptions) -> tuple[str, ...]:
    """Refuse a table whose axes are plainly swapped, and return a note if they may be.

    A user who has named the latitude is not refused, and gets no note if its header is an axis.
    """
    north, east = table.require(*columns.LATITUDE), table.require(*columns.LONGITUDE)
    is_named = "latitude" in map(str.lower, options.renamed)
    if is_named and north.lower().startswith(("lat", "lon", "lng")):
        return ()
    proofs, signs = _clues(_Sample.of(table, points))
    is_plain = bool(proofs) or len(signs) > 1
    if not is_plain and (is_named or not signs):
        return ()
    message = (
        f"{table.name}: latitude and longitude look swapped, since "
        f"{', and '.join(proofs[:1] or signs)}. If they are, give "
        f'--column "latitude={east},longitude={north}"'
    )
    if is_named:
        return (f"{message}.",)
    message += f'; if not, --column "latitude={north}".'
    if is_plain:
        raise InputError(message)
    return (message,)


def check_minutes(table: Table, points: Points) -> None:
    """Refuse SO6 whose positions fit its airports only as degrees, or only when swapped."""
    given = _Sample.of(table, points)
    others = {
        "in degrees": replace(given, lat=60 * given.lat, lon=60 * given.lon),
        "swapped": replace(given, lat=given.lon, lon=given.lat),
    }
    for fault, other in others.items():
        if _fits_routes_better(other, given):
            raise InputError(
                f"{table.name}: the positions look {fault}, since the flights are far from their "
                "airports. Write the latitude and then the longitude, in minutes of arc."
            )


def _clues(given: _Sample) -> tuple[list[str], list[str]]:
    """What speaks for a swap: proofs, and signs that sound traffic may show too."""
    if not len(given.lon) or np.mean(np.abs(given.lon) <= 90) < 0.95:
        return [], []
    swapped = replace(given, lat=given.lon, lon=given.lat)
    proofs = {
        "many latitudes are past 90°": np.mean(np.abs(given.lat) > 90) > 0.2,
        "the flights are far from their airports": _fits_routes_better(swapped, given),
        "the flights do not follow their tracks": _on_track(swapped) > 0.3 + 2 * _on_track(given),
        "the flights come down where there is no airport": (
            _down_at_airports(swapped) > 0.7 + _down_at_airports(given)
        ),
    }
    signs = {
        "the flights are where there are few airports": (
            _airports_around(swapped) > 20 + 3 * _airports_around(given)
        ),
        "flights north and south are faster than flights east and west": (
            _skew(given) > 0.08 + 2 * abs(_skew(swapped))
        ),
    }
    return [why for why in proofs if proofs[why]], [why for why in signs if signs[why]]


def _fits_routes_better(other: _Sample, given: _Sample) -> bool:
    """Whether the points of `other` lie on the way between their airports, and these do not."""
    some = slice(None, None, len(given.lat) // _FLIGHTS + 1)
    origin, destination = (airports.positions(e[some]) for e in (given.origin, given.destination))
    direct = geometry.distance_nm(*origin, *destination)
    if np.isnan(direct).all():
        return False

    def detour_nm(sample: _Sample) -> float:
        at = sample.lat[some], sample.lon[some]
        by_way = geometry.distance_nm(*origin, *at) + geometry.distance_nm(*at, *destination)
        return float(np.nanmedian(by_way - direct))

    return detour_nm(given) > 300 + 10 * detour_nm(other)


def _on_track(sample: _Sample) -> float:
    """The share of moves within 10° of the track that the table reports."""
    at, direction, _ = sample.moves()
    off = (direction - sample.track[at])[np.isfinite(sample.track[at])]
    return float(np.mean(np.cos(np.radians(off)) > np.cos(np.radians(10)))) if len(off) > 5 else 0


def _down_at_airports(sample: _Sample) -> float:
    """The share of the flights' low beginnings and ends that are at some airport."""
    is_first = run_starts(sample.flight)
    low = np.flatnonzero((is_first | np.roll(is_first, -1)) & (sample.feet < _LOW_FT))
    return float(np.mean(_airports_near(sample, low, _AT_AIRPORT_NM) > 0)) if len(low) > 1 else 0


def _airports_around(sample: _Sample) -> float:
    return float(np.median(_airports_near(sample, np.arange(len(sample.lat)), _REGION_NM)))


def _airports_near(sample: _Sample, rows: IntArray, radius_nm: float) -> IntArray:
    rows = rows[:: len(rows) // _PLACES + 1]
    return airports.count_within(sample.lat[rows], sample.lon[rows], radius_nm)


def _skew(sample: _Sample) -> float:
    """The logarithm of cruise speeds north and south over those east and west.

    A swap takes degrees of longitude, which are short, for degrees of latitude. Wind cancels out.
    """
    at, direction, knots = sample.moves()
    quarter = np.where(sample.feet[at] > _CRUISE_FT, (direction + 45) // 90 % 4, -1)
    ways = [quarter == number for number in range(4)]
    if any(len(np.unique(sample.flight[at][way])) < 3 for way in ways):
        return 0
    north, east, south, west = (np.median(knots[way]) for way in ways)
    return float(np.log((north + south) / (east + west)))
