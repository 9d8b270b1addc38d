"""The situation that recorded or planned traffic is in at one moment."""

from dataclasses import replace

import numpy as np
import pandas as pd

from skyopt.arrays import IntArray
from skyopt.errors import InputError
from skyopt_atm.conflicts.instance import LEVEL_FT
from skyopt_atm.conflicts.options import ConflictOptions
from skyopt_atm.traffic import geometry
from skyopt_atm.traffic.flights import Traffic
from skyopt_atm.traffic.segments import Segments
from skyopt_atm.traffic.selection import moment_s
from skyopt_atm.traffic.summary import extent

# Track and speed are taken over this time either side, since a second of raw data is mostly noise.
# Errors in the time stamps spoil the speed alone, and a turn spoils the track more.
_TRACK_S, _SPEED_S = 20.0, 60.0
_JITTER_FT = 200.0
_LEVEL_FPM = 300.0
_SLOWEST_KT, _FASTEST_KT = 30, 1200


def snapshot(traffic: Traffic, options: ConflictOptions) -> tuple[pd.DataFrame, list[str]]:
    """A situation table of the flights under way at ``options.at``, and what to warn of."""
    moment = moment_s(options.at or "", traffic)
    frame = _states(traffic.segments, moment)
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


def _states(segments: Segments, moment: float) -> pd.DataFrame:
    """The state of each flight whose position at the moment is known."""
    covering = np.flatnonzero((segments.begin_s <= moment) & (moment <= segments.end_s))
    flight, place = np.unique(segments.flight[covering], return_index=True)
    now = segments.take(covering[place])
    _, lat, lon, feet = now.at((moment - now.begin_s) / now.duration_s)
    brief, long = (_chords(segments, flight, moment, reach) for reach in (_TRACK_S, _SPEED_S))
    begin, end = (geometry.unit_vectors(*brief.at(fraction)[1:3]) for fraction in (0, 1))
    ahead = geometry.lat_lon(geometry.unit_vectors(lat, lon) + end - begin)
    level = np.round(feet / LEVEL_FT) * LEVEL_FT
    return pd.DataFrame(
        {
            "flight": flight,
            "latitude": lat,
            "longitude": lon,
            # Reported levels jitter, which would put neighbouring levels 975 ft apart.
            "altitude": np.where(np.abs(feet - level) <= _JITTER_FT, level, feet.round()),
            "track": geometry.bearing(lat, lon, *ahead),
            "groundspeed": 3600 * long.length_nm / long.duration_s,
            "changing": 60 * np.abs(brief.end_ft - brief.begin_ft) / brief.duration_s > _LEVEL_FPM,
        }
    )


def _chords(segments: Segments, flight: IntArray, moment: float, reach_s: float) -> Segments:
    """For each of these flights, one segment across all that it flies around the moment."""
    near = segments.during(moment - reach_s, moment + reach_s)
    first = near.take(np.searchsorted(near.flight, flight))
    last = near.take(np.searchsorted(near.flight, flight, side="right") - 1)
    return replace(
        first, end_s=last.end_s, end_lat=last.end_lat, end_lon=last.end_lon, end_ft=last.end_ft
    )
