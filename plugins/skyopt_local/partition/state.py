"""The state of one search, and its full evaluation, which the kernels keep up move by move."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from skyopt.arrays import FloatArray, IntArray, components, run_starts
from skyopt_local.partition.layout import Mesh, Rules, Stretches, pairs_of

COST, RECORD = range(2)
BROKEN, STAMP, STEPS = range(3)
LEAST_OVERLOAD = 0.02
"""Without it, a load that is only just out of bounds would cost too little ever to be mended."""
_PADDED = 16
"""So that the counters of two threads never share a cache line."""


class State(NamedTuple):
    """A partition, and what follows from it.

    Attributes
    ----------
    part
        The part of each group, and then -1 for the group beyond the ends of sequences.
    price
        What each group would cost in each part.
    load, seats, pieces
        By part: the load of each block, the groups of each sequence, and the connected pieces.
    excess, weight
        By row: how far it is broken, and what a unit of that costs.
    sums
        The `COST`, less a constant, and the `RECORD`: the cost of `best`.
    counts
        The `BROKEN` rows, the last `STAMP` in `seen`, and the `STEPS` until weights change.
    best
        The cheapest valid partition since `RECORD` was set.
    seen, queue
        Room to search the mesh.
    """

    part: IntArray
    price: FloatArray
    load: FloatArray
    seats: NDArray[np.int32]
    pieces: IntArray
    excess: FloatArray
    weight: FloatArray
    sums: FloatArray
    counts: IntArray
    best: IntArray
    seen: IntArray
    queue: IntArray


def evaluate(rules: Rules, part: IntArray) -> State:
    """The state with each group in this part, worked out from nothing."""
    costs, loads, sequences, stretches, mesh = rules
    groups, parts = costs.own.shape
    price = costs.own.copy()
    ours, theirs = pairs_of(costs.others)
    np.add.at(price, (ours, part[theirs]), costs.weight)
    load = np.zeros(loads.lower.shape)
    np.add.at(load.T, part, loads.weight)
    row, member = pairs_of(sequences.members)
    seats = np.zeros((len(sequences.members.offsets) - 1, parts), np.int32)
    np.add.at(seats, (row, part[member]), 1)
    runs = np.bincount(row[run_starts(row, part[member])], minlength=len(seats))
    pieces = _pieces(mesh, part, parts)
    outside = np.maximum(loads.lower - load, load - loads.upper)
    excess = np.concatenate(
        [
            np.where(outside > 0, outside + LEAST_OVERLOAD, 0).ravel(),
            runs - (seats > 0).sum(axis=1),
            _light_runs(stretches, part),
            np.maximum(pieces - 1, 0),
        ]
    )
    sums, counts = np.zeros(_PADDED), np.zeros(_PADDED, np.int64)
    taken = np.arange(groups), part
    sums[COST], sums[RECORD] = (price[taken].sum() + costs.own[taken].sum()) / 2, np.inf
    counts[BROKEN] = np.count_nonzero(excess)
    seen, queue = np.zeros((2, len(mesh.group)), np.int64)
    known = (np.append(part, -1), price, load, seats, pieces, excess)
    return State(*known, np.ones(len(excess)), sums, counts, part.copy(), seen, queue)


def _light_runs(stretches: Stretches, part: IntArray) -> IntArray:
    row, member = pairs_of(stretches.members)
    begins = np.flatnonzero(run_starts(row, part[member]))
    light = np.add.reduceat(stretches.weight, begins) < stretches.least[row[begins]]
    return np.bincount(row[begins[light]], minlength=len(stretches.least))


def _pieces(mesh: Mesh, part: IntArray, parts: int) -> IntArray:
    own, (first, second) = part[mesh.group], pairs_of(mesh.neighbours)
    joined = own[first] == own[second]
    piece = components(len(own), first[joined], second[joined])
    return np.bincount(own[np.unique(piece, return_index=True)[1]], minlength=parts)
