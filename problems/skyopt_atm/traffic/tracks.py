"""Tables with a point in each row: ours, OpenSky's state vectors, and the R&D Archive's."""

import datetime
import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from skyopt.errors import InputError
from skyopt.files import Table
from skyopt_atm.traffic import columns
from skyopt_atm.traffic.causes import STALE_S
from skyopt_atm.traffic.geometry import Floats
from skyopt_atm.traffic.options import AltitudeUnit, TrafficOptions, parse_moment
from skyopt_atm.traffic.plausibility import check_altitudes, check_axes
from skyopt_atm.traffic.points import Columns, Points

_FEET_IN = {"ft": 1.0, "m": 1 / 0.3048, "fl": 100.0}
_DAY = 86_400


def track_format(table: Table) -> str:
    """The name of the format."""
    if columns.is_archive(table):
        return "R&D Archive points"
    opensky = table.find("baroaltitude") and not table.find("altitude")
    return "OpenSky state vectors" if opensky else "trajectory table"


def read_tracks(table: Table, options: TrafficOptions) -> Points:
    """The table's points, unless their altitudes or axes look misread."""
    for names in (columns.TIME, columns.LATITUDE, columns.LONGITUDE, columns.ALTITUDE):
        table.require(*names)
    table.require(*columns.FLIGHT_ID, *columns.ICAO24, *columns.CALLSIGN)
    unit = options.altitude_unit or _usual_unit(table)
    time = columns.read_times(table, columns.TIME, np.nan)
    near = _near_period(time, options)
    if table.find(*columns.FLIGHT_ID) and near.any() and not near.all():
        table, time = table.take(near), time[near]
    read: Columns = columns.read_about(table) | {
        "time": time,
        "lat": table.numbers(*columns.LATITUDE, default=np.nan),
        "lon": table.numbers(*columns.LONGITUDE, default=np.nan),
        "ft": _feet(table, unit),
        "on_ground": table.booleans(*columns.ON_GROUND, default=False),
        "stale": time - table.times(*columns.LAST_UPDATE, default=np.nan) > STALE_S,
    }
    if columns.is_archive(table) and table.find(*columns.SEQUENCE):
        read["sequence"] = table.integers(*columns.SEQUENCE)
    points = Points(read)
    if "latitude" not in {ours.lower() for ours in options.renamed}:
        check_axes(table, points)
    if options.altitude_unit is None:
        check_altitudes(table, points, unit)
    if not (read["lon"] < 0).any():  # Some count longitude eastwards all the way round.
        read["lon"] = read["lon"] - 360 * ((read["lon"] > 180) & (read["lon"] <= 360))
    return points


def _near_period(time: Floats, options: TrafficOptions) -> NDArray[np.bool_]:
    """The rows within a day of the period, so that a month need not be converted to take a day."""
    since, until = (parse_moment(text) if text else None for text in (options.since, options.until))
    first = since.timestamp() - _DAY if isinstance(since, datetime.datetime) else -np.inf
    last = until.timestamp() + _DAY if isinstance(until, datetime.datetime) else np.inf
    mixed = isinstance(since, datetime.time) or isinstance(until, datetime.time)
    return mixed | ~((time < first) | (time > last))


def _usual_unit(table: Table) -> AltitudeUnit:
    header = table.require(*columns.ALTITUDE)
    letters = re.sub(r"[\W_]+", " ", header.lower()).split()
    if letters[-1:] in (["m"], ["metres"], ["meters"]) or header == table.find(*columns.METRES):
        return "m"
    return "fl" if header == table.find(*columns.LEVELS) else "ft"


def _feet(table: Table, unit: AltitudeUnit) -> Floats:
    feet = table.numbers(*columns.ALTITUDE, default=np.nan).clip(-1e9, 1e9) * _FEET_IN[unit]
    # Rounding gives back the feet that the metres were made from.
    return np.round(feet) if unit == "m" else feet


def join_flights(points: Points, tables: list[Table]) -> Points:
    """Add what the R&D Archive's Flights files say to the points of the same ``ECTRL ID``.

    Their requested level is left aside, since flights often cruise above it.
    """
    about = pd.concat([pd.DataFrame(columns.read_about(table), dtype=object) for table in tables])
    about = about.drop_duplicates("flight_id").set_index("flight_id")
    row = about.index.get_indexer(points["flight_id"])
    if len(points) and (row < 0).all():
        raise InputError(
            f"{tables[0].name} has none of the flights of the points. "
            "Give the Flights file of the same month."
        )
    joined = {
        name: np.where(row < 0, points[name], about[name].fillna("").to_numpy(object)[row])
        for name in ("callsign", "origin", "destination", "typecode")
        if name in about and len(about)
    }
    return Points(points.columns | joined, points.dropped, points.notes)
