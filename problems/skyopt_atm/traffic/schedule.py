"""Schedules, flown as great circles with a climb, a cruise and a descent."""

from collections import Counter

import numpy as np
import pandas as pd

from skyopt.arrays import Array, FloatArray, IntArray, spread
from skyopt.files import Table
from skyopt_atm.traffic import airports, columns, geometry
from skyopt_atm.traffic.flights import FLIGHTS, SEGMENTS
from skyopt_atm.traffic.points import Columns, Points
from skyopt_atm.wording import some_of

# A narrow-body jet: about 2,000 ft/min up, and three miles for each thousand feet down.
_CLIMB_NM_PER_FL, _CLIMB_KT = 0.27, 320
_DESCENT_NM_PER_FL, _DESCENT_KT = 0.3, 300
_CRUISE_KT = 450
_LEAST_CRUISE_SHARE = 0.1
_LEVEL_BY_LENGTH_NM = {0: 30, 100: 150, 200: 270, 300: 330, 500: 360, 1000: 370}
_CRUISE_STEP_NM = 100


def read_schedule(table: Table) -> Points:
    """The points of each flight. One whose airport is unknown is dropped, and its code named."""
    for names in (columns.ORIGIN, columns.DESTINATION, columns.DEPARTURE):
        table.require(*names)
    FLIGHTS.check(len(table), table.name)
    about = columns.read_about(table)
    departure = columns.read_times(table, columns.DEPARTURE)
    arrival = columns.read_times(table, columns.ARRIVAL, np.nan)
    table.refuse(
        arrival <= departure,
        "is not after the departure. Give both with their date, in UTC or with an offset.",
        *columns.ARRIVAL,
    )
    about["flight_id"] = _flight_ids(table, about, departure)
    ends = (
        *_airport(table, about["origin"], "ADEP"),
        *_airport(table, about["destination"], "ADES"),
    )
    length = geometry.distance_nm(*ends)
    flown = np.flatnonzero(length > 1)
    SEGMENTS.check(length[flown].sum() / _CRUISE_STEP_NM, table.name)
    requested = about.get("requested_fl", np.full(len(table), np.nan))
    level = np.where(np.isnan(requested), _usual_level(length, geometry.bearing(*ends)), requested)
    level = np.fmin(level, about.get("ceiling_fl", np.nan))

    place, done_nm, seconds, feet = _profile(
        length[flown], level[flown], (arrival - departure)[flown]
    )
    row = flown[place]
    lat0, lon0, lat1, lon1 = (degrees[row] for degrees in ends)
    lat, lon = geometry.interpolate(lat0, lon0, lat1, lon1, done_nm / length[row])
    read = {name: values[row] for name, values in about.items()}
    read |= {"time": departure[row] + seconds, "lat": lat, "lon": lon, "ft": feet}
    lost = np.isnan(length)
    dropped = Counter(unknown_airport=int(lost.sum()), no_route=int((length <= 1).sum()))
    codes = airports.unknown([*about["origin"][lost], *about["destination"][lost]])
    notes = (f"No position is known for {some_of(codes)}.",) if codes else ()
    return Points(read, dropped, notes)


def _airport(table: Table, codes: Array, prefix: str) -> tuple[FloatArray, FloatArray]:
    """Where the R&D Archive says the airport is, or else where its code says."""
    lat, lon = (
        table.numbers(f"{prefix} {axis}", default=np.nan) for axis in ("Latitude", "Longitude")
    )
    given = (np.abs(lat) <= 90) & (np.abs(lon) <= 180)
    known_lat, known_lon = airports.positions(codes)
    return np.where(given, lat, known_lat), np.where(given, lon, known_lon)


def _flight_ids(table: Table, about: Columns, departure: FloatArray) -> Array:
    """The given ids, and for the rest the route and time of departure."""
    ids = np.array(about.get("flight_id", np.full(len(table), "", object)))
    table.refuse(
        pd.Series(ids).duplicated().to_numpy() & (ids != ""),
        "is in an earlier row too. Give each flight its own id, or leave the column out.",
        *columns.FLIGHT_ID,
    )
    seen: Counter[str] = Counter()
    for row in np.flatnonzero(ids == ""):
        minute = np.datetime64(int(departure[row] // 60), "m")
        name = f"{about['origin'][row]}-{about['destination'][row]}-{minute}"
        seen[name] += 1
        ids[row] = name if seen[name] == 1 else f"{name}_{seen[name]}"
    return ids


def _usual_level(length_nm: FloatArray, track: FloatArray) -> FloatArray:
    """Higher for longer flights; odd eastbound and even westbound."""
    lengths, levels = np.array(list(_LEVEL_BY_LENGTH_NM.items())).T
    thousands = np.interp(length_nm, lengths, levels) / 10
    odd = track < 180
    return 10 * (2 * np.round((thousands - odd) / 2) + odd)


def _profile(
    length_nm: FloatArray, level: FloatArray, block_s: FloatArray
) -> tuple[IntArray, FloatArray, FloatArray, FloatArray]:
    """For each point: its flight, the distance and time since departure, and the altitude.

    Speeds are scaled to the time between departure and arrival, where that is not NaN.
    """
    room = (1 - _LEAST_CRUISE_SHARE) * length_nm / (_CLIMB_NM_PER_FL + _DESCENT_NM_PER_FL)
    climb, descent = (
        rate * np.minimum(level, room) for rate in (_CLIMB_NM_PER_FL, _DESCENT_NM_PER_FL)
    )
    cruise = length_nm - climb - descent
    climb_h, cruise_h = climb / _CLIMB_KT, cruise / _CRUISE_KT
    total_h = climb_h + cruise_h + descent / _DESCENT_KT
    hour_s = np.where(np.isnan(block_s), 3600, block_s / total_h)

    steps = np.ceil(cruise / _CRUISE_STEP_NM).astype(np.int64)
    flight, point = spread(steps + 3)
    share = (point - 1) / steps[flight]  # Of the cruise; below 0 is take-off, above 1 is landing.
    phases = [share < 0, share > 1]
    done_nm = np.select(phases, [0, length_nm[flight]], climb[flight] + share * cruise[flight])
    hours = np.select(phases, [0, total_h[flight]], climb_h[flight] + share * cruise_h[flight])
    feet = np.select(phases, [0, 0], 100 * level[flight])
    return flight, done_nm, np.round(hours * hour_s[flight]), feet
