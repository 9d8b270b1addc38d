"""Which flows cross while their time windows overlap."""

import numpy as np
import pandas as pd

from skyopt.arrays import BoolArray, FloatArray
from skyopt_atm.coloring.graph import EDGES, Graph
from skyopt_atm.traffic.geometry import unit_vectors

# In Earth radii: under a centimetre, and far above rounding error.
_TOUCHING = 1e-9
_PAIRS_AT_ONCE = 2_000_000
_THINNING, _SAMPLING_ERROR = 16, 1.3


def crossing_graph(flows: pd.DataFrame) -> Graph:
    """A vertex for each flow, and an edge where two great circles meet at overlapping times.

    Meeting only at an airport of both does not count; sharing a stretch of one line does.
    """
    if len(flows) ** 2 / 2 > max(EDGES.value, EDGES.default):
        # A sample of the flows shows far too many crossings long before they could be counted.
        few = crossing_graph(flows.iloc[::_THINNING])
        EDGES.check(len(few.first) * _THINNING**2 / _SAMPLING_ERROR, "The graph of crossings")
    begin = unit_vectors(flows["origin_lat"], flows["origin_lon"])
    end = unit_vectors(flows["destination_lat"], flows["destination_lon"])
    pole = np.cross(begin, end - begin)
    pole /= np.linalg.norm(pole, axis=1, keepdims=True)
    start, stop = flows["start_s"].to_numpy(), flows["end_s"].to_numpy()
    found, total = [np.zeros((2, 0), dtype=np.int64)], 0
    step = max(_PAIRS_AT_ONCE // max(len(flows), 1), 1)
    for top in range(0, len(flows), step):
        ours, later = slice(top, top + step), slice(top, None)
        # How far each later route's ends lie from the plane of each of ours.
        heights = pole[ours] @ begin[later].T, pole[ours] @ end[later].T
        near = (
            _straddle(*heights)
            & (start[ours, None] < stop[later])
            & (start[later] < stop[ours, None])
        )
        pairs = np.array(np.nonzero(np.triu(near, 1))) + top
        arcs = [(begin[index], end[index], pole[index]) for index in pairs]
        found.append(pairs[:, _meet(*arcs[0], *arcs[1])])
        total += found[-1].shape[1]
        EDGES.check(total, "The graph of crossings")
    return Graph(len(flows), *np.concatenate(found, axis=1))


def _straddle(first: FloatArray, second: FloatArray) -> BoolArray:
    return (np.minimum(first, second) <= _TOUCHING) & (np.maximum(first, second) >= -_TOUCHING)


def _dot(left: FloatArray, right: FloatArray) -> FloatArray:
    return np.einsum("ij,ij->i", left, right)


def _meet(
    a: FloatArray, b: FloatArray, pole: FloatArray, c: FloatArray, d: FloatArray, other: FloatArray
) -> BoolArray:
    """Whether arc a-b meets arc c-d, which reaches a-b's circle, elsewhere than at a shared end."""
    # Positions along the first circle, as angles from `a`.
    ahead = np.cross(pole, a)

    def angle(point: FloatArray) -> FloatArray:
        return np.arctan2(_dot(point, ahead), _dot(point, a))

    length, to_c, to_d = angle(b), np.abs(_dot(pole, c)), np.abs(_dot(pole, d))
    at = angle(c * to_d[:, None] + d * to_c[:, None])
    shared = np.any([(ours == theirs).all(axis=1) for ours in (a, b) for theirs in (c, d)], axis=0)
    crosses = ~shared & (at >= -_TOUCHING) & (at <= length + _TOUCHING)

    # On one circle, read the second arc our way round: neither is over half a turn long.
    forward = _dot(pole, other) > 0
    entry, leaving = np.where(forward, angle(c), angle(d)), np.where(forward, angle(d), angle(c))
    span = (leaving - entry) % (2 * np.pi)
    overlaps = (entry < length - _TOUCHING) & (entry + span > _TOUCHING)
    return np.where(np.maximum(to_c, to_d) <= _TOUCHING, overlaps, crosses)
