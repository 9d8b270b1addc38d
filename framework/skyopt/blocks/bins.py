"""Bounds on the total weight of the items that take each value."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from skyopt.arrays import BoolArray, FloatArray, IntArray
from skyopt.blocks.base import GlobalConstraint
from skyopt.blocks.linear import Linear
from skyopt.blocks.lists import flatten_lists
from skyopt.blocks.rewriter import Rewriter
from skyopt.errors import ModelError
from skyopt.model.expression import Operand
from skyopt.model.given import as_column, as_weights, constants, integers
from skyopt.model.operations import at_most


@dataclass(frozen=True, eq=False)
class BinLoad(GlobalConstraint):
    """Items that go into the bin that their value names. A row is a bin.

    Attributes
    ----------
    weight
        The weight of each argument; not negative.
    bins
        The values whose load is bounded, in increasing order. Other values are free.
    lower, upper
        The finite bounds on the load of each bin.
    """

    weight: FloatArray
    bins: IntArray
    lower: FloatArray
    upper: FloatArray

    def __len__(self) -> int:
        return len(self.bins)

    def broken(self, values: IntArray) -> BoolArray:
        inside = np.isin(values, self.bins)
        row = np.searchsorted(self.bins, values[inside])
        load = np.bincount(row, self.weight[inside], len(self)).astype(float)
        return ~(at_most(self.lower, load) & at_most(load, self.upper))

    def decompose(self, rewriter: Rewriter) -> None:
        rewriter.reserve(len(self.variables) * len(self))
        literal = rewriter.domains.literal(self.variables[:, None], self.bins)
        terms = (np.arange(len(self)), literal, self.weight[:, None])
        rewriter.add(Linear.of(len(self), terms, lower=self.lower, upper=self.upper))


def bin_load(
    values: Operand,
    weights: ArrayLike,
    *,
    bins: ArrayLike,
    lower: ArrayLike = 0,
    upper: ArrayLike | None = None,
) -> BinLoad:
    """Keep the total weight of the items with each value between two bounds.

    Parameters
    ----------
    values, weights
        The bin and the weight of each item.
    bins
        The values that are bounded, whether or not an item takes them.
    lower, upper
        One number, or one for each of `bins`.
    """
    arguments, _ = flatten_lists(values, None)
    weight = as_weights(weights, arguments.size, "The weights of the items")
    listed = integers(bins, "bins=").reshape(-1)
    distinct, order = np.unique(listed, return_index=True)
    if len(distinct) < len(listed):
        raise ModelError("bins= names a value twice.")
    low, high = (
        as_column(constants(bound, "A load"), len(listed), "A load").astype(float)[order]
        for bound in (lower, weight.sum() if upper is None else upper)
    )
    return BinLoad(arguments, weight, distinct, low, high)
