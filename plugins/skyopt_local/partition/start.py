"""A first partition: parts that grow from random groups, the emptiest first."""

import heapq
from collections import deque

import numpy as np

from skyopt.arrays import IntArray
from skyopt_local.partition.layout import Layout


def grown(layout: Layout, rng: np.random.Generator) -> IntArray:
    """A part from its domain for each group. Parts are compact, and of about the right load."""
    allowed, loads = np.isfinite(layout.rules.costs.own), layout.rules.loads
    groups, parts = allowed.shape
    weight, room = np.ones(groups), np.ones(parts)
    if len(loads.lower):
        weight = loads.weight[:, 0]
        bounds = np.clip([loads.lower[0], loads.upper[0]], 0, weight.sum())
        room = np.maximum(bounds.mean(axis=0), 1e-9)
    offsets, nearby = layout.nearby
    part = np.full(groups, -1)
    frontiers = [deque([seed]) for seed in rng.permutation(groups)[:parts]]
    waiting = [(0.0, each) for each in range(len(frontiers))]
    while waiting:
        filled, each = heapq.heappop(waiting)
        while frontiers[each]:
            group = frontiers[each].popleft()
            if part[group] < 0 and allowed[group, each]:
                part[group] = each
                frontiers[each].extend(nearby[offsets[group] : offsets[group + 1]])
                heapq.heappush(waiting, (filled + weight[group] / room[each], each))
                break
    load = np.bincount(part[part >= 0], weight[part >= 0], parts).astype(float)
    for group in sorted(np.flatnonzero(part < 0), key=lambda group: -weight[group]):
        part[group] = np.argmin(np.where(allowed[group], (load + weight[group]) / room, np.inf))
        load[part[group]] += weight[group]
    return part


def hinted(layout: Layout, values: IntArray) -> IntArray:
    """Each group in a part from its domain, the one that most of its variables have if it can."""
    own = layout.rules.costs.own
    votes = np.where(np.isfinite(own), 0, -np.inf)
    np.add.at(votes, (layout.group, np.searchsorted(layout.values, values)), 1)
    return votes.argmax(axis=1)
