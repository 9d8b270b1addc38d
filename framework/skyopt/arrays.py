"""Array types, and the arithmetic of ragged arrays (rows of unequal length laid end to end)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "Array",
    "BoolArray",
    "FloatArray",
    "IntArray",
    "components",
    "group_numbers",
    "offsets_of",
    "pairs_within",
    "run_starts",
    "spread",
]

Array = NDArray[Any]
BoolArray = NDArray[np.bool_]
FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]


def offsets_of(lengths: Array) -> IntArray:
    """Where each row starts, and last where the final one ends: ``[2, 1] -> [0, 2, 3]``."""
    offsets = np.zeros(len(lengths) + 1, dtype=np.int64)
    np.cumsum(lengths, out=offsets[1:])
    return offsets


def spread(lengths: Array) -> tuple[IntArray, IntArray]:
    """The row of every entry and its place in that row: ``[2, 1] -> [0, 0, 1], [0, 1, 0]``."""
    row = np.repeat(np.arange(len(lengths), dtype=np.int64), lengths)
    return row, np.arange(len(row), dtype=np.int64) - offsets_of(lengths)[row]


def pairs_within(offsets: IntArray) -> tuple[IntArray, IntArray]:
    """Every two entries ``earlier < later`` that share a row."""
    row, place = spread(np.diff(offsets))
    later, earlier_place = spread(place)
    return offsets[row[later]] + earlier_place, later


def run_starts(*keys: Array) -> BoolArray:
    """Where any of these columns differs from the entry before: ``[7, 7, 3] -> [1, 0, 1]``."""
    begins = np.zeros(len(keys[0]), dtype=bool)
    begins[:1] = True
    for key in keys:
        begins[1:] |= key[1:] != key[:-1]
    return begins


def group_numbers(*keys: Array) -> tuple[int, IntArray]:
    """Number the distinct rows of these columns in sorted order: their count, and each row's."""
    order = np.lexsort(keys[::-1])
    begins = run_starts(*(key[order] for key in keys))
    numbers = np.empty(len(order), dtype=np.int64)
    numbers[order] = np.cumsum(begins) - 1
    return int(begins.sum()), numbers


def components(count: int, first: IntArray, second: IntArray) -> IntArray:
    """The connected component of each of `count` vertices under these edges, from 0."""
    from scipy.sparse import coo_array, csgraph

    graph = coo_array((np.ones(len(first), dtype=bool), (first, second)), shape=(count, count))
    return np.asarray(csgraph.connected_components(graph, directed=False)[1], dtype=np.int64)
