"""Take the best of two valid partitions.

Every constraint and cost is a sum over parts. So wherever some parts cover the same groups in
both partitions, either version of them can be used, whatever is chosen elsewhere.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment

from skyopt.arrays import FloatArray, IntArray, components
from skyopt_local.partition.layout import Costs, Layout, pairs_of


def blend(layout: Layout, ours: IntArray, theirs: IntArray, slack: float = 0.0) -> IntArray:
    """A valid partition with each piece of `theirs` that costs at most `slack` more than ours."""
    costs = layout.rules.costs
    if layout.is_symmetric:
        theirs = _renamed(theirs, ours, costs.own.shape[1])
    piece = components(costs.own.shape[1], ours, theirs)
    saving = np.bincount(piece, part_costs(costs, ours) - part_costs(costs, theirs))
    return np.where(saving[piece[ours]] >= -slack, theirs, ours)


def part_costs(costs: Costs, part: IntArray) -> FloatArray:
    """What each part costs."""
    first, second = part[pairs_of(costs.others)]
    parts = costs.own.shape[1]
    own = np.bincount(part, costs.own[np.arange(len(part)), part], parts)
    return own + np.bincount(first, costs.weight * (first == second), parts) / 2


def _renamed(part: IntArray, like: IntArray, parts: int) -> IntArray:
    """The same partition, with the names under which it agrees most with another."""
    changed = np.union1d(part[part != like], like[part != like])
    among = np.isin(part, changed)
    overlap = np.zeros((len(changed), len(changed)))
    np.add.at(overlap, tuple(np.searchsorted(changed, [part[among], like[among]])), 1)
    name = np.arange(parts)
    name[changed] = changed[linear_sum_assignment(overlap, maximize=True)[1]]
    return name[part]
