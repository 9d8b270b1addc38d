"""A situation: aircraft in level flight, each on a straight line or a great circle."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from skyopt.arrays import Array, BoolArray, FloatArray
from skyopt.limits import Limit
from skyopt_atm.traffic import geometry
from skyopt_atm.traffic.geometry import EARTH_RADIUS_NM
from skyopt_atm.traffic.performance import Fleet

AIRCRAFT = Limit("SKYOPT_MAX_AIRCRAFT", 2_000, "aircraft")
SEPARATION_NM = 5.0
LEVEL_FT = 1000.0
"""The vertical separation, which is also the distance between two levels."""
TOLERANCE = 1e-6
"""Aircraft are apart when their distance is short of the separation by rounding alone."""
SAMPLE_S = 5.0
"""The longest time between two rows of a written trajectory."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Situation:
    """The aircraft at time 0, with an entry for each in every array.

    Attributes
    ----------
    east, north
        In NM, or longitude and latitude if the situation is `geographic`.
    track_deg
        Clockwise from north.
    fixed
        Whether the aircraft may not manoeuvre.
    warnings
        What the reader had to say.
    """

    names: Array
    east: FloatArray
    north: FloatArray
    altitude_ft: FloatArray
    track_deg: FloatArray
    speed_kt: FloatArray
    fixed: BoolArray
    fleet: Fleet
    geographic: bool
    separation_nm: float
    warnings: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def axes(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Each aircraft's position in NM, and its unit vectors ahead and to the right, in space."""
        if self.geographic:
            origin = EARTH_RADIUS_NM * geometry.unit_vectors(self.north, self.east)
            east = geometry.unit_vectors(0.0, self.east + 90)
            north = geometry.unit_vectors(self.north + 90, self.east)
        else:
            origin = np.column_stack([self.east, self.north, np.zeros(len(self))])
            east, north, _ = np.eye(3)
        track = np.radians(self.track_deg)[:, None]
        sin, cos = np.sin(track), np.cos(track)
        return origin, sin * east + cos * north, cos * east - sin * north

    def place(self, along_nm: FloatArray, right_nm: ArrayLike = 0.0) -> FloatArray:
        """Points in space, by aircraft and time, so far along each path and to its right."""
        origin, ahead, right = (axis[:, None] for axis in self.axes)
        along, aside = along_nm[..., None], np.asarray(right_nm)[..., None]
        if not self.geographic:
            return origin + along * ahead + aside * right
        along, aside = along / EARTH_RADIUS_NM, aside / EARTH_RADIUS_NM
        on_path = np.cos(along) * origin + EARTH_RADIUS_NM * np.sin(along) * ahead
        return np.cos(aside) * on_path + EARTH_RADIUS_NM * np.sin(aside) * right

    def coordinates(self, points: FloatArray) -> dict[str, FloatArray]:
        """Points in space under the input's own column names."""
        if self.geographic:
            return dict(zip(("latitude", "longitude"), geometry.lat_lon(points), strict=True))
        return {"x": points[..., 0], "y": points[..., 1]}
