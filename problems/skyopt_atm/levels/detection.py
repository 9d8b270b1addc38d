"""Find the cruises that come too close, between samples too (section III-A of the paper)."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from skyopt.arrays import FloatArray, IntArray
from skyopt.limits import Limit
from skyopt_atm.levels import sweep
from skyopt_atm.traffic import geometry
from skyopt_atm.traffic.segments import Segments

SEPARATION_NM = 5.0
PAIRS = Limit("SKYOPT_MAX_PAIRS", 5_000_000, "pairs of flights that come close")
PIECES = Limit("SKYOPT_MAX_PIECES", 50_000_000, "pieces of cruise")

_THINNING, _SAMPLING_ERROR = 16, 1.3


@dataclass(frozen=True, eq=False)
class Encounters:
    """Pairs of flights ``first < second``, in order, each at its closest approach.

    `first_s` and `second_s` say when each flight is there, and `lat` and `lon` where the first is.
    """

    first: IntArray
    second: IntArray
    first_s: FloatArray
    second_s: FloatArray
    lat: FloatArray
    lon: FloatArray
    distance_nm: FloatArray

    def __len__(self) -> int:
        return len(self.first)


@dataclass(frozen=True, eq=False)
class Paths:
    """Cruises seen from above, cut into pieces short enough to be straight."""

    flight: IntArray
    start_s: FloatArray
    end_s: FloatArray
    origin: FloatArray
    target: FloatArray

    @classmethod
    def of(cls, cruises: Segments) -> Self:
        """The paths that these segments follow."""
        PIECES.check(len(cruises) + cruises.length_nm.sum() / sweep.LONGEST_PIECE_NM, "The traffic")
        s = cruises.split(sweep.LONGEST_PIECE_NM)
        origin = geometry.EARTH_RADIUS_NM * geometry.unit_vectors(s.begin_lat, s.begin_lon)
        target = geometry.EARTH_RADIUS_NM * geometry.unit_vectors(s.end_lat, s.end_lon)
        return cls(s.flight, s.begin_s, s.end_s, origin, target)._in_order()

    def delayed(self, delay_s: FloatArray) -> Self:
        """The same paths, with each flight so many seconds later."""
        late = delay_s[self.flight]
        times = self.start_s + late, self.end_s + late
        return type(self)(self.flight, *times, self.origin, self.target)._in_order()

    def _in_order(self) -> Self:
        order = np.argsort(self.start_s, kind="stable")
        return type(self)(*(values[order] for values in vars(self).values()))


def detect(paths: Paths, lowest: IntArray, highest: IntArray, uncertainty_min: float) -> Encounters:
    """The flights whose ranges of levels meet, and that come within 5 NM of each other.

    Their times there may differ by `uncertainty_min`. Distances are right to within a metre.
    """
    low, high = (levels.astype(np.int32)[paths.flight] for levels in (lowest, highest))
    pieces = sweep.Pieces(
        paths.flight, low, high, paths.start_s, paths.end_s, paths.origin, paths.target
    )
    subject = f"With --uncertainty {uncertainty_min:g}, the traffic"

    def approaches(among: sweep.Pieces) -> FloatArray:
        seconds, radius = 60.0 * uncertainty_min, geometry.EARTH_RADIUS_NM
        return sweep.closest_approaches(among, SEPARATION_NM, seconds, radius, PAIRS.value)

    if len(lowest) ** 2 / 2 > max(PAIRS.value, PAIRS.default):
        # A sample of the flights shows far too many pairs long before they could be counted.
        drawn = (np.random.default_rng(0).random(len(lowest)) < 1 / _THINNING)[paths.flight]
        few = approaches(sweep.Pieces(*(values[drawn] for values in pieces)))
        PAIRS.check(len(few) * _THINNING**2 / _SAMPLING_ERROR, subject)
    rows = approaches(pieces)
    PAIRS.check(len(rows), subject)
    piece, time = rows[:, 1:3].astype(np.int64), rows[:, 3:]
    swapped = paths.flight[piece[:, :1]] > paths.flight[piece[:, 1:]]
    piece, time = (np.where(swapped, both[:, ::-1], both) for both in (piece, time))
    order = np.lexsort(paths.flight[piece].T[::-1])
    (i, j), (first_s, second_s) = piece[order].T, time[order].T
    done = ((first_s - paths.start_s[i]) / (paths.end_s[i] - paths.start_s[i]))[:, None]
    lat, lon = geometry.lat_lon((1 - done) * paths.origin[i] + done * paths.target[i])
    return Encounters(paths.flight[i], paths.flight[j], first_s, second_s, lat, lon, rows[order, 0])
