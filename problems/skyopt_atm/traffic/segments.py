"""Pieces of trajectories, as flat arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from skyopt.arrays import BoolArray, FloatArray, IntArray
from skyopt_atm.traffic import geometry
from skyopt_atm.traffic.ordering import order_by


@dataclass(frozen=True, eq=False)
class Segments:
    """Each segment is flown along a great circle at constant speed and rate of climb.

    `flight` is a row of `Traffic.flights`. Times are seconds since 1970 in UTC, positions are in
    degrees and altitudes in feet.
    """

    flight: IntArray
    begin_s: FloatArray
    end_s: FloatArray
    begin_lat: FloatArray
    begin_lon: FloatArray
    end_lat: FloatArray
    end_lon: FloatArray
    begin_ft: FloatArray
    end_ft: FloatArray

    def __len__(self) -> int:
        return len(self.flight)

    def take(self, which: ArrayLike) -> "Segments":
        """Some segments, by mask or index."""
        return Segments(*(getattr(self, field.name)[which] for field in fields(self)))

    @staticmethod
    def concatenate(parts: Sequence["Segments"]) -> "Segments":
        """All of them, one part after the other."""
        names = [field.name for field in fields(Segments)]
        return Segments(*(np.concatenate([getattr(s, name) for s in parts]) for name in names))

    def sorted(self) -> "Segments":
        """By flight and time. Of two that begin together, the one that ends first goes first."""
        flight, begin_s, *rest = (getattr(self, field.name) for field in fields(self))
        return self.take(order_by((flight, begin_s), tuple(rest)))

    @property
    def duration_s(self) -> FloatArray:
        """The time that each takes."""
        return self.end_s - self.begin_s

    @property
    def length_nm(self) -> FloatArray:
        """The distance that each covers."""
        return geometry.distance_nm(self.begin_lat, self.begin_lon, self.end_lat, self.end_lon)

    @property
    def joined(self) -> BoolArray:
        """Whether each starts where and when the one before it ends: no gap, the same flight."""
        joined = np.zeros(len(self), bool)
        joined[1:] = (
            (self.flight[1:] == self.flight[:-1])
            & (self.begin_s[1:] == self.end_s[:-1])
            & (self.begin_lat[1:] == self.end_lat[:-1])
            & (self.begin_lon[1:] == self.end_lon[:-1])
            & (self.begin_ft[1:] == self.end_ft[:-1])
        )
        return joined

    def at(self, fraction: ArrayLike) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
        """Time, latitude, longitude and altitude at a fraction of each; exact at 0 and 1."""
        done = np.asarray(fraction, float)
        lat, lon = geometry.interpolate(
            self.begin_lat, self.begin_lon, self.end_lat, self.end_lon, done
        )

        def pinned(begin: FloatArray, between: FloatArray, end: FloatArray) -> FloatArray:
            return np.where(done == 0, begin, np.where(done == 1, end, between))

        feet = self.begin_ft + done * (self.end_ft - self.begin_ft)
        return (
            pinned(self.begin_s, self.begin_s + done * self.duration_s, self.end_s),
            pinned(self.begin_lat, lat, self.end_lat),
            pinned(self.begin_lon, lon, self.end_lon),
            pinned(self.begin_ft, feet, self.end_ft),
        )

    def part(self, begin: ArrayLike, end: ArrayLike) -> "Segments":
        """Each segment between two fractions of itself."""
        (t0, lat0, lon0, ft0), (t1, lat1, lon1, ft1) = self.at(begin), self.at(end)
        return Segments(self.flight, t0, t1, lat0, lon0, lat1, lon1, ft0, ft1)

    def split(self, longest_nm: float) -> "Segments":
        """The same trajectories in segments no longer than this."""
        pieces = np.maximum(np.ceil(self.length_nm / longest_nm), 1).astype(np.int64)
        whole, begin, end = geometry.subdivide(pieces)
        return self.take(whole).part(begin, end)

    def during(self, since_s: float, until_s: float) -> "Segments":
        """What is flown between two times, which may be infinite."""
        inside = self.take((self.end_s > since_s) & (self.begin_s < until_s))
        begin, end = ((time - inside.begin_s) / inside.duration_s for time in (since_s, until_s))
        return inside.part(np.maximum(begin, 0), np.minimum(end, 1))
