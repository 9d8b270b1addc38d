"""When trajectories enter and leave the volumes of an airspace."""

from dataclasses import replace

import numpy as np
import shapely

from skyopt.arrays import Array, FloatArray, IntArray
from skyopt_atm.slots.airspace import Airspace
from skyopt_atm.slots.entries import Entries
from skyopt_atm.traffic.flights import Traffic
from skyopt_atm.traffic.segments import Segments

_PIECE_NM = 10.0
"""Over this length, a great circle is within 20 m of a straight line on the map, up to 70°."""
_BATCH = 100_000
_BRIEFEST_S = 0.01
"""A shorter stay is a touch of a corner or of a floor, and no entry."""

Stays = tuple[IntArray, IntArray, FloatArray, FloatArray]
"""Flight, sector, and the times in and out."""


def compute_entries(traffic: Traffic, airspace: Airspace) -> Entries:
    """The entries of all flights. A flight that starts inside a sector enters it then."""
    segments, outlines = traffic.segments, _Outlines(airspace)
    batches = np.array_split(np.arange(len(segments)), len(segments) // _BATCH + 1)
    stays = [outlines.stays(outlines.near(segments.take(batch))) for batch in batches]
    flight, sector, in_s, out_s = map(np.concatenate, zip(*stays, strict=True))
    ids = traffic.flights["flight_id"].to_numpy(object)
    # Rounding keeps an entry on the stroke of a step from falling into the step before.
    entries = Entries(ids, airspace.names, flight, sector, in_s.round(2), out_s.round(2))
    return entries.take(np.flatnonzero(out_s - in_s > _BRIEFEST_S)).without_brief_absences()


class _Outlines:
    """The polygons and their edges, with a copy a turn away for those near the antimeridian."""

    def __init__(self, airspace: Airspace) -> None:
        west, _, east, _ = shapely.bounds(airspace.polygon).T
        copies = [(0, east >= -360), (-360, east > 170), (360, west < -170)]
        self._airspace = airspace
        self._volume = np.concatenate([np.flatnonzero(which) for _, which in copies])
        self._polygon = np.concatenate([_moved(airspace.polygon[w], turn) for turn, w in copies])
        shapely.prepare(self._polygon)
        self._areas = shapely.STRtree(self._polygon)
        rings, owner = shapely.get_rings(self._polygon, return_index=True)
        corners, ring = shapely.get_coordinates(rings, return_index=True)
        edge = np.flatnonzero(ring[1:] == ring[:-1])
        self._tail, self._head, self._owner = corners[edge], corners[edge + 1], owner[ring[edge]]
        self._edges = shapely.STRtree(_boxes(self._tail, self._head))

    def near(self, segments: Segments) -> Segments:
        """Short pieces of the segments that come within the airspace's latitudes."""
        _, south, _, north = shapely.total_bounds(self._polygon)
        middle, reach = (segments.begin_lat + segments.end_lat) / 2, segments.length_nm / 119
        pieces = segments.take((middle + reach >= south) & (middle - reach <= north))
        pieces = pieces.split(_PIECE_NM)
        turn = (pieces.end_lon - pieces.begin_lon + 180) // 360 * 360
        return replace(pieces, end_lon=pieces.end_lon - turn)

    def stays(self, pieces: Segments) -> Stays:
        """Cut each piece at the edges, floor and ceiling of each volume, and keep what is in."""
        tail = np.column_stack([pieces.begin_lon, pieces.begin_lat])
        head = np.column_stack([pieces.end_lon, pieces.end_lat])
        boxes = _boxes(tail, head)
        piece, area = self._areas.query(boxes)
        low, high = self._between_levels(pieces, piece, self._volume[area])
        meets = low < high
        piece, area, low, high = piece[meets], area[meets], low[meets], high[meets]
        crossing, crossed, fraction = self._crossings(tail, head, boxes)
        pairs, count = piece * len(self._polygon) + area, len(piece)
        pair = _positions(pairs, crossing * len(self._polygon) + crossed)
        pair, fraction = pair[pair >= 0], fraction[pair >= 0]
        cut = np.concatenate([low, high, np.clip(fraction, low[pair], high[pair])])
        pair = np.concatenate([np.arange(count), np.arange(count), pair])
        order = np.lexsort((cut, pair))
        pair, cut = pair[order], cut[order]
        part = np.flatnonzero((pair[1:] == pair[:-1]) & (cut[1:] > cut[:-1]))
        piece, area, begin, end = piece[pair[part]], area[pair[part]], cut[part], cut[part + 1]
        x, y = (tail[piece] + (head - tail)[piece] * (begin + end)[:, None] / 2).T
        # A flight along a border is in one of the two sectors: the one to its north or east.
        inside = shapely.contains_xy(self._polygon[area], x + 1e-9, y + 1.7e-9)
        piece, sector = piece[inside], self._airspace.sector[self._volume[area[inside]]]
        begin_s, duration_s = pieces.begin_s[piece], pieces.duration_s[piece]
        in_s, out_s = begin_s + begin[inside] * duration_s, begin_s + end[inside] * duration_s
        return pieces.flight[piece], sector, in_s, out_s

    def _between_levels(
        self, pieces: Segments, piece: IntArray, volume: IntArray
    ) -> tuple[FloatArray, FloatArray]:
        """The fractions of each piece between which it is at the levels of each volume."""
        feet, climb = pieces.begin_ft[piece], (pieces.end_ft - pieces.begin_ft)[piece]
        floor, ceiling = self._airspace.floor_ft[volume], self._airspace.ceiling_ft[volume]
        is_level = climb == 0
        at = np.stack([floor - feet, ceiling - feet]) / np.where(is_level, 1, climb)
        low, high = np.clip(np.sort(at, axis=0), 0, 1)
        is_within = (floor <= feet) & (feet < ceiling)
        return np.where(is_level, 0, low), np.where(is_level, is_within, high)

    def _crossings(
        self, tail: FloatArray, head: FloatArray, boxes: Array
    ) -> tuple[IntArray, IntArray, FloatArray]:
        """Each piece and polygon whose edge it meets, and at what fraction of the piece."""
        piece, edge = self._edges.query(boxes)
        ours, theirs = (head - tail)[piece], (self._head - self._tail)[edge]
        apart = self._tail[edge] - tail[piece]
        with np.errstate(divide="ignore", invalid="ignore"):
            turn = _cross(ours, theirs)
            fraction, along = _cross(apart, theirs) / turn, _cross(apart, ours) / turn
        # A cut too many does no harm, so a corner counts for both its edges.
        meets = (fraction > 0) & (fraction < 1) & (np.abs(along - 0.5) < 0.5 + 1e-9)
        return piece[meets], self._owner[edge[meets]], fraction[meets]


def _moved(polygons: Array, east: float) -> Array:
    return shapely.transform(polygons, lambda points: points + np.array([east, 0]))


def _boxes(tail: FloatArray, head: FloatArray) -> Array:
    """Geometries with the bounding boxes of these lines, which is all that a tree compares."""
    return np.asarray(shapely.linestrings(np.stack([tail, head], axis=1)))


def _cross(one: FloatArray, other: FloatArray) -> FloatArray:
    return one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]


def _positions(distinct: IntArray, wanted: IntArray) -> IntArray:
    """Where each wanted number is among the distinct ones, or -1."""
    order = np.append(np.argsort(distinct), -1)
    found = order[np.searchsorted(distinct, wanted, sorter=order[:-1])]
    return np.where(np.append(distinct, -1)[found] == wanted, found, -1)
