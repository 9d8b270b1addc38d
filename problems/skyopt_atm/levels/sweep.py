"""The compiled core of conflict detection: a sweep in time over a grid of cubes.

Positions are Cartesian, in nautical miles from the Earth's centre, so that the antimeridian and
the poles are places like any other.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from skyopt.arrays import Array, FloatArray

LONGEST_PIECE_NM = 30.0
"""A chord of this length stays within 0.04 NM of its arc, and nearly all of that is vertical."""

_SAG_NM = 0.05
_ROUNDING_S = 1e-5
_CORNERS = 8

Vector = tuple[float, float, float]


class Pieces(NamedTuple):
    """Short straight moves at constant speed, in order of `start`.

    `origin` and `target` have a row of three coordinates for each. `lowest` and `highest` bound
    the level of the piece's flight.
    """

    flight: Array
    lowest: Array
    highest: Array
    start: FloatArray
    end: FloatArray
    origin: FloatArray
    target: FloatArray


@njit(cache=True, inline="always")
def _row(points: FloatArray, i: int) -> Vector:
    return points[i, 0], points[i, 1], points[i, 2]


@njit(cache=True)
def _plus(a: Vector, factor: float, b: Vector) -> Vector:
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@njit(cache=True)
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@njit(cache=True)
def _nearest(offset: Vector, velocity: Vector, low: float, high: float) -> float:
    """The time in [low, high] at which ``offset + time * velocity`` is shortest."""
    speed = _dot(velocity, velocity)
    return min(max(-_dot(offset, velocity) / speed, low), high) if speed > 1e-24 else low


@njit(cache=True)
def _closest_times(
    offset: Vector, u: Vector, v: Vector, span_u: float, span_v: float, least: float, most: float
) -> tuple[float, float]:
    """The times s and t that make ``offset + s u - t v`` shortest.

    They lie in the polygon ``0 <= s <= span_u, 0 <= t <= span_v, least <= t - s <= most``, which
    must not be empty. The squared length is convex, so it is least where its gradient vanishes
    or else on one of the six sides.
    """
    uu, uv, vv = _dot(u, u), _dot(u, v), _dot(v, v)
    determinant = uu * vv - uv * uv
    if determinant > 1e-12 * uu * vv:
        s = (uv * _dot(offset, v) - vv * _dot(offset, u)) / determinant
        t = (uu * _dot(offset, v) - uv * _dot(offset, u)) / determinant
        if 0 <= s <= span_u and 0 <= t <= span_v and least <= t - s <= most:
            return s, t
    best, best_s, best_t = np.inf, 0.0, 0.0
    for side in range(6):
        if side < 2:
            s = side * span_u
            low, high = max(0.0, s + least), min(span_v, s + most)
            t = _nearest(_plus((0.0, 0.0, 0.0), -1.0, _plus(offset, s, u)), v, low, high)
        elif side < 4:
            t = (side - 2) * span_v
            low, high = max(0.0, t - most), min(span_u, t - least)
            s = _nearest(_plus(offset, -t, v), u, low, high)
        else:
            lag = least if side == 4 else most
            low, high = max(0.0, -lag), min(span_u, span_v - lag)
            s = _nearest(_plus(offset, -lag, v), _plus(u, -1.0, v), low, high)
            t = s + lag
        between = _plus(_plus(offset, s, u), -t, v)
        if low <= high + _ROUNDING_S and _dot(between, between) < best:
            best, best_s, best_t = _dot(between, between), s, t
    return best_s, best_t


@njit(cache=True)
def _approach(
    pieces: Pieces, i: int, j: int, uncertainty: float, radius: float
) -> tuple[float, float, float]:
    """The least distance over the ground between two pieces, and when each is there."""
    zero = (0.0, 0.0, 0.0)
    a, b = _row(pieces.origin, i), _row(pieces.origin, j)
    span_a, span_b = pieces.end[i] - pieces.start[i], pieces.end[j] - pieces.start[j]
    u = _plus(zero, 1 / span_a, _plus(_row(pieces.target, i), -1.0, a))
    v = _plus(zero, 1 / span_b, _plus(_row(pieces.target, j), -1.0, b))
    lead = pieces.start[i] - pieces.start[j]
    s, t = _closest_times(
        _plus(a, -1.0, b), u, v, span_a, span_b, lead - uncertainty, lead + uncertainty
    )
    a, b = _plus(a, s, u), _plus(b, t, v)
    chord = _plus(_plus(zero, 1 / math.sqrt(_dot(a, a)), a), -1 / math.sqrt(_dot(b, b)), b)
    distance = 2 * radius * math.asin(math.sqrt(_dot(chord, chord)) / 2)
    return distance, pieces.start[i] + s, pieces.start[j] + t


@njit(cache=True, inline="always")
def _extent(pieces: Pieces, i: int, axis: int, margin: float) -> tuple[float, float]:
    a, b = pieces.origin[i, axis], pieces.target[i, axis]
    return min(a, b) - margin, max(a, b) + margin


@njit(cache=True, inline="always")
def _cube(coordinate: float, side: float, across: int) -> int:
    return int(coordinate / side + across / 2)


@njit(cache=True, inline="always")
def _shared_cube(pieces: Pieces, i: int, j: int, margin: float, side: float, across: int) -> int:
    """The one cube in which two pieces are compared, or -1 if their boxes are apart."""
    cube = 0
    for axis in range(3):
        low_i, high_i = _extent(pieces, i, axis, margin)
        low_j, high_j = _extent(pieces, j, axis, margin)
        if low_i > high_j or low_j > high_i:
            return -1
        cube = cube * across + _cube(max(low_i, low_j), side, across)
    return cube


@njit(cache=True, inline="always")
def _corner_cube(
    pieces: Pieces, i: int, corner: int, margin: float, side: float, across: int
) -> int:
    """The cube of a corner of the piece's box, or -1 if an earlier corner lies in it too."""
    cube = 0
    for axis in range(3):
        low, high = _extent(pieces, i, axis, margin)
        near, far = _cube(low, side, across), _cube(high, side, across)
        step = corner >> axis & 1
        if step and near == far:
            return -1
        cube = cube * across + near + step
    return cube


@njit(cache=True, inline="always")
def _rivals(pieces: Pieces, i: int, j: int) -> bool:
    """Whether two pieces belong to different flights that could share a level."""
    return (
        (pieces.lowest[i] <= pieces.highest[j])
        & (pieces.lowest[j] <= pieces.highest[i])
        & (pieces.flight[i] != pieces.flight[j])
    )


@njit(cache=True)
def _pair_key(one: int, other: int) -> int:
    return max(one, other) * (max(one, other) - 1) // 2 + min(one, other)


@njit(cache=True)
def closest_approaches(
    pieces: Pieces, separation: float, uncertainty: float, radius: float, most: int
) -> FloatArray:
    """The pairs of flights that come too close, stopping soon after `most` are found.

    Each has a row for its closest approach: the distance, the two pieces, and the time of each.

    Every cube has a linked list of the pieces that touch it. A piece is unlinked once it is too
    old to matter, so the work for each depends on the density of traffic and not on its duration.
    """
    margin = separation / 2 + _SAG_NM
    side = LONGEST_PIECE_NM + 2 * margin + 1
    across = int(2 * radius / side) + 4
    # The first links are the heads of the cubes' lists; 0 ends a list.
    heads = across**3
    link = np.zeros(heads + _CORNERS * len(pieces.start), dtype=np.int32)
    closest = {0: (0.0, 0, 0, 0.0, 0.0)}  # The entry only tells numba the types.
    closest.clear()
    for i in range(len(pieces.start)):
        for corner in range(_CORNERS):
            cube = _corner_cube(pieces, i, corner, margin, side, across)
            if cube < 0:
                continue
            previous = cube
            while link[previous]:
                entry = link[previous]
                j = (entry - heads) // _CORNERS
                if pieces.end[j] + uncertainty < pieces.start[i]:
                    link[previous] = link[entry]
                    continue
                previous = entry
                if not _rivals(pieces, i, j):
                    continue
                if _shared_cube(pieces, i, j, margin, side, across) != cube:
                    continue
                distance, time_i, time_j = _approach(pieces, i, j, uncertainty, radius)
                if distance < separation:
                    pair = _pair_key(pieces.flight[i], pieces.flight[j])
                    if pair not in closest or distance < closest[pair][0]:
                        closest[pair] = distance, i, j, time_i, time_j
            link[previous] = heads + _CORNERS * i + corner
        if len(closest) > most:
            break
    rows = np.empty((len(closest), 5))
    for k, found in enumerate(closest.values()):
        rows[k, 0], rows[k, 1], rows[k, 2], rows[k, 3], rows[k, 4] = found
    return rows
