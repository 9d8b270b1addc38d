"""Notice a table that would be misread in silence: another unit of altitude, or swapped axes."""

import numpy as np

from skyopt.errors import InputError
from skyopt.files import Table
from skyopt_atm.traffic import airports, columns, geometry
from skyopt_atm.traffic.causes import MAX_ALTITUDE_FT, MAX_SPEED_KT
from skyopt_atm.traffic.linking import link
from skyopt_atm.traffic.options import AltitudeUnit
from skyopt_atm.traffic.points import Points

_WORDS = {"ft": "feet", "m": "metres", "fl": "flight levels"}
_SAMPLE = 300


def check_altitudes(table: Table, points: Points, unit: AltitudeUnit) -> None:
    """Refuse altitudes that fit the speeds flown only in another unit."""
    feet = points["ft"][points["ft"] > 0]
    likely = _likely_unit(points, feet, unit) if len(feet) else unit
    if likely != unit:
        raise InputError(
            f"{table.name}, column {table.find(*columns.ALTITUDE)!r}: the altitudes look like "
            f"{_WORDS[likely]}, where {_WORDS[unit]} are expected. If they are, give "
            f"--altitude-unit {likely}; if not, --altitude-unit {unit}."
        )


def _likely_unit(points: Points, feet: np.ndarray, unit: AltitudeUnit) -> AltitudeUnit:
    if unit != "ft":
        return "ft" if np.quantile(feet, 0.6) > 1.2 * MAX_ALTITUDE_FT else unit
    top = np.quantile(feet, 0.98)
    if top > 14_000:
        return "ft"
    _, s, _ = link(points)
    s = s.take(s.duration_s > 0)
    knots = 3600 * s.length_nm / s.duration_s
    if top <= 600:  # Nothing holds an airliner's speed this low.
        return "fl" if s.duration_s[knots > 200].sum() > s.duration_s.sum() / 3 else "ft"
    # Jets cruise at 8,000 to 13,000 m, and are far slower at as many feet. Feet come round.
    cruising = (s.begin_ft > 8000) & (knots < MAX_SPEED_KT)
    fast = s.duration_s[cruising & (knots > 380)].sum() > s.duration_s[cruising].sum() / 2
    return "m" if fast and np.mean(s.begin_ft[cruising] % 500 == 0) < 0.5 else "ft"


def check_axes(table: Table, points: Points) -> None:
    """Refuse latitudes and longitudes that only make sense the other way round."""
    placed = np.flatnonzero(np.isfinite(points["lat"]) & np.isfinite(points["lon"]))
    if not len(placed):
        return
    lat, lon = np.abs(points["lat"][placed]), np.abs(points["lon"][placed])
    if np.mean((lat > 90) & (lat <= 180)) > 0.2 and np.mean(lon <= 90) > 0.95:
        reason = "many latitudes are past 90°"
    elif _airports_fit_swapped(points, placed):
        reason = "the flights are far from their airports"
    elif _tracks_fit_swapped(table, points):
        reason = "the flights do not follow their tracks"
    else:
        return
    north, east = table.find(*columns.LATITUDE), table.find(*columns.LONGITUDE)
    raise InputError(
        f"{table.name}: latitude and longitude look swapped, since {reason}. If they are, give "
        f'--column "latitude={east},longitude={north}"; if not, --column "latitude={north}".'
    )


def _airports_fit_swapped(points: Points, placed: np.ndarray) -> bool:
    """Whether points lie on the way between their airports when swapped, and not as they are."""
    if not {"origin", "destination"} <= points.columns.keys():
        return False
    rows = placed[:: max(1, len(placed) // _SAMPLE)]
    origin, destination = (
        airports.positions(points[end][rows]) for end in ("origin", "destination")
    )
    direct = geometry.distance_nm(*origin, *destination)
    lat, lon = points["lat"][rows], points["lon"][rows]
    given, swapped = (
        (geometry.distance_nm(*origin, *at) + geometry.distance_nm(*at, *destination) - direct)[
            np.isfinite(direct)
        ]
        for at in ((lat, lon), (lon, lat))
    )
    return len(given) > 0 and bool(np.median(given) > 300 + 10 * np.median(swapped))


def _tracks_fit_swapped(table: Table, points: Points) -> bool:
    """Whether the reported tracks match the way that aircraft move only when swapped."""
    names = ("track", "heading", "true_track")
    identity = next(points[n] for n in ("flight_id", "icao24", "callsign") if n in points.columns)
    rows = np.flatnonzero(np.isin(identity[:100_000], identity[:: max(1, len(identity) // 20)]))
    if not table.find(*names) or len(rows) < 10:
        return False
    rows = rows[np.lexsort((points["time"][rows], identity[rows].astype(str)))]
    here, there = rows[:-1], rows[1:]
    try:
        track = table.take(here).numbers(*names, default=np.nan)
    except InputError:  # The column is otherwise unused, so it may hold anything.
        return False
    lat, lon = points["lat"], points["lon"]
    moving = (identity[here] == identity[there]) & (lat[here] != lat[there]) & np.isfinite(track)
    given, swapped = (
        np.cos(np.radians(geometry.bearing(a[here], b[here], a[there], b[there]) - track))[moving]
        for a, b in ((lat, lon), (lon, lat))
    )
    close = np.cos(np.radians(10))
    return moving.sum() > 5 and np.mean(swapped > close) > 0.7 and np.mean(given > close) < 0.3
