"""Sort rows so that their order in the file does not matter."""

import numpy as np

from skyopt.arrays import Array, BoolArray, IntArray, run_starts


def order_by(keys: tuple[Array, ...], then: tuple[Array, ...]) -> IntArray:
    """By `keys`, and the ties by `then`. They are few, so sorting them apart is quicker."""
    order = np.lexsort(keys[::-1])
    same = as_before(order, *keys)
    tied = same | np.roll(same, -1)
    rows, run = order[tied], np.cumsum(~same)[tied]
    order[tied] = rows[np.lexsort([*(key[rows] for key in then[::-1]), run])]
    return order


def as_before(order: IntArray, *columns: Array) -> BoolArray:
    """Whether each row, in this order, has the values of the one before."""
    return ~run_starts(*(column[order] for column in columns))
