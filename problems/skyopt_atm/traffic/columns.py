"""The headers under which traffic comes, and the columns that describe a whole flight."""

import unicodedata

import numpy as np
import pandas as pd

from skyopt.arrays import Array, FloatArray
from skyopt.files import Table
from skyopt_atm.traffic.points import Columns

# Our name first, then those of OpenSky, the R&D Archive and common use.
FLIGHT_ID = ("flight_id", "ECTRL ID", "flight")
CALLSIGN = ("callsign",)
ICAO24 = ("icao24",)
TIME = ("timestamp", "time", "Time Over", "datetime", "timestamp_utc", "time_utc")
LATITUDE = ("latitude", "lat", "latitude_deg", "lat_deg")
LONGITUDE = ("longitude", "lon", "lng", "long", "longitude_deg", "lon_deg")
FEET = ("altitude", "alt", "altitude_ft", "alt_ft", "altitude_feet")
METRES = ("baroaltitude", "altitude_m", "alt_m", "altitude_metres", "altitude_meters")
LEVELS = ("Flight Level", "fl", "altitude_fl")
ALTITUDE = (*FEET, *METRES, *LEVELS)
TRACK = ("track", "heading", "true_track")
ON_GROUND = ("onground",)
LAST_UPDATE = ("lastposupdate",)
SEQUENCE = ("sequence", "Sequence Number")
ORIGIN = ("origin", "ADEP")
DESTINATION = ("destination", "ADES")
TYPECODE = ("typecode", "AC Type", "aircraft_type")
REQUESTED_FL = ("requested_fl", "rfl")
CEILING_FL = ("ceiling_fl",)
DEPARTURE = ("departure", "FILED OFF BLOCK TIME", "departure_time")
ARRIVAL = ("arrival", "FILED ARRIVAL TIME", "arrival_time")

ALL = (
    *(*FLIGHT_ID, *CALLSIGN, *ICAO24, *TIME, *LATITUDE, *LONGITUDE, *ALTITUDE, *TRACK, *ON_GROUND),
    *(*LAST_UPDATE, *SEQUENCE, *ORIGIN, *DESTINATION, *TYPECODE, *REQUESTED_FL, *CEILING_FL),
    *(*DEPARTURE, *ARRIVAL),
)


def is_archive(table: Table) -> bool:
    """Whether this is a file of the EUROCONTROL R&D Archive, whose dates have the day first."""
    return table.find("ECTRL ID") is not None


def read_times(table: Table, names: tuple[str, ...], default: float | None = None) -> FloatArray:
    """A column of times, with the day first where the format says so."""
    return table.times(*names, default=default, order="day-first" if is_archive(table) else None)


def read_about(table: Table) -> Columns:
    """Those of the columns about a whole flight that the table has."""
    about: Columns = {}
    for names in (FLIGHT_ID, CALLSIGN, ICAO24, ORIGIN, DESTINATION, TYPECODE):
        if table.find(*names):
            text = table.text(*names, default="")
            about[names[0]] = text if names in (FLIGHT_ID, CALLSIGN) else _codes(text)
    for names in (REQUESTED_FL, CEILING_FL):
        if table.find(*names):
            about[names[0]] = _levels(table, names)
    return about


def _codes(text: Array) -> Array:
    """Codes as they are published, however they were typed."""
    index, words = pd.factorize(text)
    codes = [unicodedata.normalize("NFKC", word).upper().rstrip(".") for word in words]
    return np.array(codes, object)[index]


def _levels(table: Table, names: tuple[str, ...]) -> FloatArray:
    levels = table.numbers(*names, default=np.nan)
    table.refuse(
        (levels < 0) | (levels > 999),
        "is not a flight level. Give hundreds of feet: 350 for 35,000 ft.",
        *names,
    )
    return np.where(levels == 0, np.nan, levels)  # Flight plans write 0 for "none".
