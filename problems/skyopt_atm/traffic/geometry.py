"""Great circles on a spherical Earth. Angles are in degrees, and arguments broadcast."""

import numpy as np
from numpy.typing import ArrayLike

from skyopt.arrays import FloatArray, IntArray, spread

EARTH_RADIUS_NM = 3440.065


def unit_vectors(lat: ArrayLike, lon: ArrayLike) -> FloatArray:
    """Positions as vectors from the Earth's centre, along a new last axis."""
    phi, lam = np.broadcast_arrays(np.radians(lat), np.radians(lon))
    return np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], axis=-1)


def lat_lon(vectors: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The positions that vectors of any length point at."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def distance_nm(lat0: ArrayLike, lon0: ArrayLike, lat1: ArrayLike, lon1: ArrayLike) -> FloatArray:
    """The great-circle distance."""
    phi0, phi1, across = np.radians(lat0), np.radians(lat1), np.radians(np.subtract(lon1, lon0))
    half = np.sin((phi1 - phi0) / 2) ** 2 + np.cos(phi0) * np.cos(phi1) * np.sin(across / 2) ** 2
    return 2 * EARTH_RADIUS_NM * np.arcsin(np.sqrt(np.clip(half, 0, 1)))


def bearing(lat0: ArrayLike, lon0: ArrayLike, lat1: ArrayLike, lon1: ArrayLike) -> FloatArray:
    """The true track on leaving the first position for the second, from 0 up to 360."""
    phi0, phi1, across = np.radians(lat0), np.radians(lat1), np.radians(np.subtract(lon1, lon0))
    east = np.sin(across) * np.cos(phi1)
    north = np.cos(phi0) * np.sin(phi1) - np.sin(phi0) * np.cos(phi1) * np.cos(across)
    return (np.degrees(np.arctan2(east, north)) + 360) % 360


def interpolate(
    lat0: ArrayLike, lon0: ArrayLike, lat1: ArrayLike, lon1: ArrayLike, fraction: ArrayLike
) -> tuple[FloatArray, FloatArray]:
    """The position at a fraction of the way along the great circle."""
    turns = (distance_nm(lat0, lon0, lat1, lon1) / (np.pi * EARTH_RADIUS_NM))[..., None]
    done = np.asarray(fraction, float)[..., None]
    # sinc keeps the weights right for a leg of no length.
    return lat_lon(
        (1 - done) * np.sinc((1 - done) * turns) * unit_vectors(lat0, lon0)
        + done * np.sinc(done * turns) * unit_vectors(lat1, lon1)
    )


def subdivide(pieces: IntArray) -> tuple[IntArray, FloatArray, FloatArray]:
    """Cut each leg into so many equal pieces: each one's leg, and its begin and end fractions."""
    leg, place = spread(pieces)
    return leg, place / pieces[leg], (place + 1) / pieces[leg]
