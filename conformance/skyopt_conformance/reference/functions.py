"""What the functions of the language mean."""

from typing import Any

import numpy as np

from skyopt.arrays import Array
from skyopt_conformance.reference.values import Values, raw


def lookup(table: Any, *indices: Any) -> Values:
    return Values(np.asarray(table)[tuple(map(raw, indices))])


def maximum(left: Any, right: Any) -> Values:
    return Values(np.maximum(raw(left), raw(right)))


def minimum(left: Any, right: Any) -> Values:
    return Values(np.minimum(raw(left), raw(right)))


def where(condition: Values, then: Any, otherwise: Any) -> Values:
    return Values(np.where(raw(condition), raw(then), raw(otherwise)))


def concatenate(parts: list[Any]) -> Values:
    flat = [array.reshape(-1, array.shape[-1]) for array in map(raw, parts)]
    width = max(array.shape[-1] for array in flat)
    return Values(np.concatenate([np.broadcast_to(array, (len(array), width)) for array in flat]))


def count_distinct(values: Values, axis: int | None = None, **grouping: Any) -> Values:
    def count(part: Array) -> Array:
        changes = np.diff(np.sort(part, axis=0), axis=0) != 0
        return changes.sum(axis=0) + min(len(part), 1)

    return values.reduced(count, axis, **grouping)


def allowed_pairs(left: Values, right: Values, pairs: list[list[int]]) -> Values:
    listed = left != left
    for ours, theirs in pairs:
        listed = listed | ((left == ours) & (right == theirs))
    return listed
