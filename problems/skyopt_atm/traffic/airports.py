"""Where airports are, from the airportsdata package."""

import functools
from collections.abc import Iterable

import airportsdata
import numpy as np

from skyopt_atm.traffic.geometry import Floats


@functools.cache
def _by_code() -> dict[str, tuple[float, float]]:
    known = {}
    for icao, airport in airportsdata.load().items():
        known[icao] = (airport["lat"], airport["lon"])
        if airport["iata"]:
            known[airport["iata"]] = known[icao]
    return known


def positions(codes: Iterable[object]) -> tuple[Floats, Floats]:
    """The latitudes and longitudes of ICAO or IATA codes, NaN for a missing or unknown one."""
    known, nowhere = _by_code(), (np.nan, np.nan)
    found = [
        known.get(c.strip().upper(), nowhere) if isinstance(c, str) else nowhere for c in codes
    ]
    lat, lon = np.array(found, float).reshape(-1, 2).T
    return lat, lon


def unknown(codes: Iterable[object]) -> list[str]:
    """The distinct codes that have no position, sorted. Missing ones are not counted."""
    given = {code.strip().upper() for code in codes if isinstance(code, str)}
    return sorted(given - {""} - _by_code().keys())
