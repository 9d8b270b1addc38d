"""Where airports are, from the airportsdata package."""

import functools
from collections.abc import Iterable

import airportsdata
import numpy as np

from skyopt.arrays import FloatArray, IntArray
from skyopt_atm.traffic import geometry


@functools.cache
def _by_code() -> dict[str, tuple[float, float]]:
    known = {}
    for icao, airport in airportsdata.load().items():
        known[icao] = (airport["lat"], airport["lon"])
        if airport["iata"]:
            known[airport["iata"]] = known[icao]
    return known


@functools.cache
def everywhere() -> tuple[FloatArray, FloatArray]:
    """The latitudes and longitudes of all airports."""
    lat, lon = np.array(list(dict.fromkeys(_by_code().values()))).T
    return lat, lon


def count_within(lat: FloatArray, lon: FloatArray, radius_nm: float) -> IntArray:
    """The number of airports around each of a few positions."""
    cosines = geometry.unit_vectors(lat, lon) @ geometry.unit_vectors(*everywhere()).T
    return (cosines > np.cos(radius_nm / geometry.EARTH_RADIUS_NM)).sum(axis=1)


def positions(codes: Iterable[object]) -> tuple[FloatArray, FloatArray]:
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
