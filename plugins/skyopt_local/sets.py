"""A set of small numbers for kernels, with constant-time insertion, removal and sampling."""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from skyopt.arrays import Array, IntArray
from skyopt_local.jit import inline


class IndexedSet(NamedTuple):
    """The first ``size[0]`` of `members`; `place` says where each number is, or -1."""

    members: Array
    place: Array
    size: Array


def private(length: int, dtype: DTypeLike = np.float64) -> Array:
    """Zeros that share no cache line with an array that another thread writes."""
    return np.zeros(length + 32, dtype)[16:-16]


def empty_set(universe: int) -> IndexedSet:
    """A set that can hold the numbers below `universe`."""
    place = private(universe, np.int32)
    place.fill(-1)
    return IndexedSet(private(universe, np.int32), place, private(1, np.int64))


def listed(items: IndexedSet) -> Array:
    """The members, sorted."""
    return np.sort(items.members[: items.size[0]])


def fill(items: IndexedSet, members: IntArray) -> None:
    """Make these the members."""
    items.place[:] = -1
    items.members[: len(members)], items.place[members] = members, np.arange(len(members))
    items.size[0] = len(members)


@inline
def include(items: IndexedSet, item: int) -> None:
    if items.place[item] < 0:
        items.members[items.size[0]] = item
        items.place[item] = items.size[0]
        items.size[0] += 1


@inline
def exclude(items: IndexedSet, item: int) -> None:
    place = items.place[item]
    if place >= 0:
        items.size[0] -= 1
        last = items.members[items.size[0]]
        items.members[place] = last
        items.place[last] = place
        items.place[item] = -1
