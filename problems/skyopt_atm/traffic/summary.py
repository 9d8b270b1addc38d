"""When and where traffic is."""

from typing import Any

import numpy as np

from skyopt.arrays import FloatArray
from skyopt_atm.traffic.segments import Segments


def scope(s: Segments) -> dict[str, Any]:
    """The first and last time of the segments, and their `box`."""
    lat, lon = np.append(s.begin_lat, s.end_lat), np.append(s.begin_lon, s.end_lon)
    return {"from": iso(s.begin_s.min()), "until": iso(s.end_s.max()), "area": box(lat, lon)}


def extent(s: Segments) -> str:
    """The same in words."""
    since, until, area = scope(s).values()
    return f"from {since} until {until}, in the area {','.join(f'{edge:g}' for edge in area)}"


def box(lat: FloatArray, lon: FloatArray) -> list[float]:
    """West, south, east and north of the positions, outwards to 0.1°.

    West is greater than east if the narrowest box spans the antimeridian.
    """
    lat, lon = 10 * lat, 10 * np.where(lon > 180, lon - 360, lon)
    around = lon % 3600
    west, east = lon.min(), lon.max()
    if np.ptp(around) < east - west - 1:
        west, east = around.min(), around.max() - 3600
    edges = (np.floor(west), np.floor(lat.min()), np.ceil(east), np.ceil(lat.max()))
    return [float(edge) / 10 + 0.0 for edge in edges]  # Adding zero takes the sign off -0.0.


def iso(seconds: float) -> str:
    """Seconds since 1970 in ISO 8601."""
    return f"{np.datetime64(round(seconds), 's')}Z"
