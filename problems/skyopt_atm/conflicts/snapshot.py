"""The situation that recorded or planned traffic is in at one moment."""

import numpy as np
import pandas as pd

from skyopt.arrays import Array
from skyopt.errors import InputError
from skyopt_atm.conflicts.instance import LEVEL_FT
from skyopt_atm.conflicts.options import ConflictOptions
from skyopt_atm.traffic import geometry
from skyopt_atm.traffic.flights import Traffic
from skyopt_atm.traffic.segments import Segments
from skyopt_atm.traffic.selection import moment_s
from skyopt_atm.traffic.summary import extent

# Velocity is taken over this time either side, since one second of raw data is mostly noise.
_AROUND_S = 20.0
_JITTER_FT = 200.0
_LEVEL_FPM = 300.0
_SLOWEST_KT, _FASTEST_KT = 30, 1200


def snapshot(traffic: Traffic, options: ConflictOptions) -> tuple[pd.DataFrame, list[str]]:
    """A situation table of the flights under way at ``options.at``, and what to warn of."""
    moment = moment_s(options.at or "", traffic)
    near = traffic.segments.during(moment - _AROUND_S, moment + _AROUND_S)
    frame = _states(near.take(near.duration_s > 0), moment)
    if options.area:
        west, south, east, north = options.area
        inside = (frame["longitude"] - west) % 360 <= ((east - west) % 360 or 360)
        frame = frame[inside & frame["latitude"].between(south, north)]
    high = frame["altitude"] >= options.min_altitude
    credible = frame["groundspeed"].between(_SLOWEST_KT, _FASTEST_KT)
    frame = frame[high & credible]
    if frame.empty:
        raise InputError(
            f"No aircraft is at or above {options.min_altitude:,.0f} ft (--min-altitude) "
            f"at {options.at}. The traffic is {extent(traffic.segments)}."
        )
    notes = {
        f"below {options.min_altitude:,.0f} ft (--min-altitude) are left out": (~high).sum(),
        "without a credible speed are left out": (high & ~credible).sum(),
        "that climb or descend are taken to stay at their altitude": frame["changing"].sum(),
    }
    flights = traffic.flights.iloc[frame["flight"]]
    frame = frame.assign(aircraft=flights["flight_id"].array, typecode=flights["typecode"].array)
    warnings = [f"Aircraft {note}: {count:,}." for note, count in notes.items() if count]
    return frame.drop(columns=["flight", "changing"]), [*traffic.warnings, *warnings]


def _states(near: Segments, moment: float) -> pd.DataFrame:
    """The state of each flight whose position at the moment is known."""
    covering = np.flatnonzero((near.begin_s <= moment + 1e-3) & (moment - 1e-3 <= near.end_s))
    flight, place = np.unique(near.flight[covering], return_index=True)
    now = near.take(covering[place])
    _, lat, lon, feet = now.at(np.clip((moment - now.begin_s) / now.duration_s, 0, 1))
    first = near.take(np.searchsorted(near.flight, flight))
    last = near.take(np.searchsorted(near.flight, flight, side="right") - 1)
    seconds = last.end_s - first.begin_s
    ends = (first.begin_lat, first.begin_lon, last.end_lat, last.end_lon)
    changing = 60 * np.abs(last.end_ft - first.begin_ft) / seconds > _LEVEL_FPM
    level = np.round(feet / LEVEL_FT) * LEVEL_FT
    return pd.DataFrame(
        {
            "flight": flight,
            "latitude": lat,
            "longitude": lon,
            # Reported levels jitter, which would put neighbouring levels 975 ft apart.
            "altitude": np.where(np.abs(feet - level) <= _JITTER_FT, level, feet.round()),
            "track": _track(lat, lon, *ends),
            "groundspeed": 3600 * geometry.distance_nm(*ends) / seconds,
            "changing": changing,
        }
    )


def _track(lat: Array, lon: Array, lat0: Array, lon0: Array, lat1: Array, lon1: Array) -> Array:
    """The direction from one position to another, as seen at a third."""
    motion = geometry.unit_vectors(lat1, lon1) - geometry.unit_vectors(lat0, lon0)
    return geometry.bearing(lat, lon, *geometry.lat_lon(geometry.unit_vectors(lat, lon) + motion))
