"""What the global constraints mean. Each gives the assignments that keep it."""

import itertools
from collections.abc import Iterable
from typing import Any

import numpy as np

from skyopt.arrays import Array
from skyopt_conformance.reference.values import EPSILON, Values, raw

Lists = list[list[int]] | None


def _lists(values: Values, lists: Lists) -> list[Array]:
    array = raw(values)
    if lists is not None:
        return [array[members] for members in lists]
    return list(array) if array.ndim == 3 else [array]


def _all(values: Values, rules: Iterable[Array]) -> Values:
    kept = np.ones(values.array.shape[-1], dtype=bool)
    for rule in rules:
        kept &= rule
    return Values(kept)


def all_different(values: Values, lists: Lists = None) -> Values:
    pairs = (pair for row in _lists(values, lists) for pair in itertools.combinations(row, 2))
    return _all(values, (a != b for a, b in pairs))


def contiguous(values: Values, lists: Lists = None) -> Values:
    triples = (each for row in _lists(values, lists) for each in itertools.combinations(row, 3))
    return _all(values, ((a != c) | (a == b) for a, b, c in triples))


def min_run_weight(values: Values, lists: Lists = None, *, weights: Any, least: Any) -> Values:
    rows, rules = _lists(values, lists), []
    weights = np.atleast_2d(weights) if lists is None else weights
    for row, weight, needed in zip(rows, weights, np.broadcast_to(least, len(rows)), strict=True):
        for begin, end in itertools.combinations(range(len(row) + 1), 2):
            if end - begin < len(row) and sum(weight[begin:end]) < needed - EPSILON:
                same = row == row[begin]
                beside = [place for place in (begin - 1, end) if 0 <= place < len(row)]
                rules.append(~same[begin:end].all(axis=0) | same[beside].any(axis=0))
    return _all(values, rules)


def sort(values: Values, ordered: Values, lists: Lists = None, *, shift: Any = 0) -> Values:
    rows = zip(_lists(values + shift, lists), _lists(ordered, lists), strict=True)
    return _all(values, ((np.sort(ours, axis=0) == theirs).all(axis=0) for ours, theirs in rows))


def bin_load(
    values: Values, weights: Any, *, bins: list[int], lower: Any = 0, upper: Any = np.inf
) -> Values:
    rules = []
    for value, least, most in np.broadcast(bins, lower, upper):
        load = ((values == value) * weights).sum()
        rules.append(((load >= least) & (load <= most)).array)
    return _all(values, rules)


def window_capacity(
    times: Values,
    *,
    start: Any,
    end: Any,
    capacity: Any,
    shift: Any = 0,
    resource: Any = 0,
    window_resource: Any = 0,
) -> Values:
    moments, rules = times + shift, []
    for opens, closes, most, own in np.broadcast(start, end, capacity, window_resource):
        inside = (moments >= opens) & (moments < closes) & np.equal(resource, own)
        rules.append(inside.sum().array <= most)
    return _all(times, rules)


def connected(values: Values, edges: list[list[int]]) -> Values:
    colour = raw(values)
    leader = np.arange(len(colour))[:, None] + 0 * colour
    for _, (a, b) in itertools.product(colour, edges):
        joined = np.minimum(leader[a], leader[b])
        leader[[a, b]] = np.where(colour[a] == colour[b], joined, leader[[a, b]])
    pairs = itertools.combinations(range(len(colour)), 2)
    return _all(values, ((colour[a] != colour[b]) | (leader[a] == leader[b]) for a, b in pairs))
