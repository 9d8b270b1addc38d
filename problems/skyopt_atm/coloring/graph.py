"""An undirected graph on numbered vertices."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from skyopt.arrays import BoolArray, IntArray, offsets_of
from skyopt.limits import Limit

VERTICES = Limit("SKYOPT_MAX_VERTICES", 1_000_000, "vertices")
EDGES = Limit("SKYOPT_MAX_EDGES", 10_000_000, "edges")


@dataclass(frozen=True, eq=False)
class Graph:
    """Vertices from 0 to ``size - 1``, and sorted distinct edges with ``first < second``."""

    size: int
    first: IntArray
    second: IntArray

    @classmethod
    def of(cls, size: int, first: ArrayLike, second: ArrayLike) -> Graph:
        """From edges in any order and direction; repeats and self-loops are left out."""
        low, high = np.sort(np.array([first, second], dtype=np.int64), axis=0)
        keys = np.unique((low * size + high)[low != high])
        return cls(size, *np.divmod(keys, max(size, 1)))

    @cached_property
    def neighbours(self) -> list[IntArray]:
        """The sorted neighbours of each vertex."""
        own = np.concatenate([self.second, self.first])
        other = np.concatenate([self.first, self.second])[np.argsort(own, kind="stable")]
        return np.split(other, offsets_of(np.bincount(own, minlength=self.size))[1:])[:-1]

    def induced(self, kept: BoolArray) -> Graph:
        """The marked vertices, numbered anew, and the edges among them."""
        number = np.cumsum(kept) - 1
        inside = kept[self.first] & kept[self.second]
        return Graph(int(kept.sum()), number[self.first[inside]], number[self.second[inside]])
