"""Say what was recognised in a file of traffic."""

from typing import Any

import numpy as np

from skyopt_atm.traffic import airports
from skyopt_atm.traffic.flights import Traffic
from skyopt_atm.traffic.segments import Segments


def summarise(traffic: Traffic) -> dict[str, Any]:
    """Format, size, time span, area, unknown airports and what was dropped, as plain values."""
    s, flights = traffic.segments, traffic.flights
    return {
        "formats": list(traffic.formats),
        "flights": len(traffic),
        "segments": len(s),
        "from": _iso(s.begin_s.min()),
        "until": _iso(s.end_s.max()),
        "area": bounds(s),
        "highest_fl": round(max(s.begin_ft.max(), s.end_ft.max()) / 100),
        "unknown_airports": airports.unknown([*flights["origin"], *flights["destination"]]),
        "dropped": dict(traffic.dropped),
    }


def extent(s: Segments) -> str:
    """When and where the segments are, in words."""
    area = ",".join(f"{degrees:g}" for degrees in bounds(s))
    return f"from {_iso(s.begin_s.min())} until {_iso(s.end_s.max())}, in the area {area}"


def bounds(s: Segments) -> list[float]:
    """West, south, east and north of all points, outwards to 0.1°.

    West is greater than east if the narrowest box spans the antimeridian.
    """
    lat = 10 * np.concatenate([s.begin_lat, s.end_lat])
    lon = 10 * np.concatenate([s.begin_lon, s.end_lon])
    around = lon % 3600
    west, east = lon.min(), lon.max()
    if np.ptp(around) < east - west - 1:
        west, east = around.min(), around.max() - 3600
    edges = (np.floor(west), np.floor(lat.min()), np.ceil(east), np.ceil(lat.max()))
    return [float(edge) / 10 for edge in edges]


def _iso(seconds: float) -> str:
    return f"{np.datetime64(round(seconds), 's')}Z"
