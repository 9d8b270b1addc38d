"""The plane in which a network is drawn, and lengths in it."""

from dataclasses import dataclass

import numpy as np

from skyopt.arrays import FloatArray
from skyopt_atm.traffic.geometry import EARTH_RADIUS_NM, distance_nm

_NM_PER_DEGREE = np.radians(EARTH_RADIUS_NM)


@dataclass(frozen=True)
class Chart:
    """Longitude and latitude, shifted and stretched to NM at a centre.

    The map is affine because GeoJSON joins vertices by lines that are straight in degrees: a
    polygon that is valid on this chart stays valid when it is written out.
    """

    longitude: float
    latitude: float

    @classmethod
    def around(cls, degrees: FloatArray) -> "Chart":
        """The chart whose edge runs through the widest gap between these longitudes."""
        east = np.unique(degrees[:, 0] % 360)
        gaps = np.diff(east, append=east[0] + 360)
        opposite = east[gaps.argmax()] + gaps.max() / 2
        latitude = (degrees[:, 1].min() + degrees[:, 1].max()) / 2
        return cls(float(opposite % 360 - 180), float(np.clip(latitude, -85, 85)))

    def to_plane(self, degrees: FloatArray) -> FloatArray:
        """Rows of longitude and latitude, as x and y."""
        offset = degrees - (self.longitude, self.latitude)
        offset[:, 0] = (offset[:, 0] + 180) % 360 - 180
        return offset * self._scale

    def to_degrees(self, xy: FloatArray) -> FloatArray:
        """The reverse. Longitudes run on past ±180, so that shapes stay in one piece."""
        return xy / self._scale + (self.longitude, self.latitude)

    @property
    def _scale(self) -> FloatArray:
        return _NM_PER_DEGREE * np.array([np.cos(np.radians(self.latitude)), 1])


def lengths_nm(begin: FloatArray, end: FloatArray, chart: Chart | None) -> FloatArray:
    """The distances between rows of x and y: along great circles, if they are on a chart."""
    if chart is None:
        return np.hypot(*(end - begin).T)
    (lon0, lat0), (lon1, lat1) = chart.to_degrees(begin).T, chart.to_degrees(end).T
    return distance_nm(lat0, lon0, lat1, lon1)
