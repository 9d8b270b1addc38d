"""Tables with a point in each row: ours, OpenSky's state vectors, and the R&D Archive's."""

import datetime

import numpy as np
import pandas as pd

from skyopt.arrays import BoolArray, FloatArray
from skyopt.errors import InputError
from skyopt.files import Table
from skyopt_atm.traffic import altitudes, columns
from skyopt_atm.traffic.axes import check_axes
from skyopt_atm.traffic.causes import STALE_S
from skyopt_atm.traffic.options import TrafficOptions, parse_moment
from skyopt_atm.traffic.points import Columns, Points

_DAY = 86_400


def read_tracks(table: Table, options: TrafficOptions) -> Points:
    """The table's points, unless their altitudes or axes look misread."""
    for names in (columns.TIME, columns.LATITUDE, columns.LONGITUDE, columns.ALTITUDE):
        table.require(*names)
    table.require(*columns.FLIGHT_ID, *columns.ICAO24, *columns.CALLSIGN)
    unit = options.altitude_unit or altitudes.usual_unit(table)
    time = columns.read_times(table, columns.TIME, np.nan)
    near = _near_period(time, options)
    if table.find(*columns.FLIGHT_ID) and near.any() and not near.all():
        table, time = table.take(near), time[near]
    read: Columns = columns.read_about(table) | {
        "time": time,
        "lat": table.numbers(*columns.LATITUDE, default=np.nan),
        "lon": table.numbers(*columns.LONGITUDE, default=np.nan),
        "ft": altitudes.read_feet(table, unit),
        "on_ground": table.booleans(*columns.ON_GROUND, default=False),
        "stale": time - table.times(*columns.LAST_UPDATE, default=np.nan) > STALE_S,
    }
    if columns.is_archive(table) and table.find(*columns.SEQUENCE):
        read["sequence"] = table.integers(*columns.SEQUENCE)
    if not (read["lon"] < 0).any():  # Some count longitude eastwards all the way round.
        read["lon"] = read["lon"] - 360 * ((read["lon"] > 180) & (read["lon"] <= 360))
    points = Points(read)
    notes = check_axes(table, points, options)
    if options.altitude_unit is None:
        altitudes.check_unit(table, points, unit)
    return Points(read, notes=notes)


def _near_period(time: FloatArray, options: TrafficOptions) -> BoolArray:
    """The rows within a day of the period, so that a month need not be converted to take a day."""
    since, until = (parse_moment(text) if text else None for text in (options.since, options.until))
    first = since.timestamp() - _DAY if isinstance(since, datetime.datetime) else -np.inf
    last = until.timestamp() + _DAY if isinstance(until, datetime.datetime) else np.inf
    mixed = isinstance(since, datetime.time) or isinstance(until, datetime.time)
    return mixed | ~((time < first) | (time > last))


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
