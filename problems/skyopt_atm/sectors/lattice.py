"""A triangular lattice of unit spacing, and the straightening of tracks onto its edges.

A cell is a pair of whole numbers: its steps east, and its steps at 60° north of east.
"""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from skyopt.arrays import FloatArray, IntArray

_BASIS = np.array([[1, 0], [0.5, np.sqrt(0.75)]])
_TO_STEPS = np.linalg.inv(_BASIS)
_STEPS = np.array([[1, 0], [0, 1], [-1, 1], [-1, 0], [0, -1], [1, -1]])
_CORNERS = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])
_MOST_PAIRS = 50_000


def centres(cells: IntArray) -> FloatArray:
    """Where cells are."""
    return cells @ _BASIS


def nearest_cells(xy: FloatArray) -> IntArray:
    """The cell that each place is in."""
    below = np.floor(xy @ _TO_STEPS).astype(np.int64)
    rest = xy - centres(below)
    distances = [((rest - corner) ** 2).sum(axis=1) for corner in centres(_CORNERS)]
    return below + _CORNERS[np.argmin(distances, axis=0)]


def count_cells(xy: FloatArray) -> int:
    """How many cells these places are in."""
    return len(np.unique(nearest_cells(xy) @ [1 << 32, 1]))


def straighten(track: FloatArray) -> Iterator[tuple[IntArray, float]]:
    """Paths that together stay within one spacing of a track, each with its mean distance.

    Each is a shortest path of the lattice, so it crosses any line of the lattice once at most.
    Sectors that are cut off along such lines are then convex for all routes at once, which is
    what leaves room for a valid plan among thousands of different routes.
    """
    waiting = [track]
    while waiting:
        piece = waiting.pop()
        path = _shortest_path_along(piece)
        apart = _distances(piece, centres(path))
        if apart.max() <= 1 or len(piece) < 3:
            yield path, float(apart.mean())
        else:
            bend = 1 + int(np.argmax((apart + _from_chord(piece))[1:-1]))
            waiting += [piece[bend:], piece[: bend + 1]]


def _shortest_path_along(track: FloatArray) -> IntArray:
    begin, end = nearest_cells(track[[0, -1]])
    east, north = centres(end - begin)
    # A shortest path takes only the two steps that lie either side of its direction.
    side = int(np.arctan2(north, east) // (np.pi / 3))
    steps = _STEPS[[side % 6, (side + 1) % 6]]
    to_counts = np.linalg.inv(centres(steps))
    rights, lefts = np.rint(centres(end - begin) @ to_counts).astype(np.int64)
    flown = (track - centres(begin)) @ to_counts
    taken = np.arange(rights + lefts + 1)
    left = np.rint(np.interp(taken, np.maximum.accumulate(flown.sum(axis=1)), flown[:, 1]))
    left = np.maximum.accumulate(left.clip(np.maximum(taken - rights, 0), np.minimum(taken, lefts)))
    right = np.maximum.accumulate(taken - left.astype(np.int64))
    return begin + np.column_stack([right, taken - right]) @ steps


def _distances(places: FloatArray, targets: FloatArray) -> FloatArray:
    """From each place to the nearest target. Most tracks are too short for a tree to pay."""
    if len(places) * len(targets) > _MOST_PAIRS:
        return KDTree(targets).query(places)[0]
    return np.abs(_complex(places)[:, None] - _complex(targets)).min(axis=1)


def _from_chord(track: FloatArray) -> FloatArray:
    places = _complex(track - track[0])
    share = (places / places[-1]).real.clip(0, 1) if places[-1] else 0
    return np.abs(places - share * places[-1])


def _complex(xy: FloatArray) -> np.ndarray:
    return xy[:, 0] + 1j * xy[:, 1]
