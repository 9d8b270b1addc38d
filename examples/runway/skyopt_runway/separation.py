"""A global constraint of the problem's own. With these two methods it works on every backend."""

from dataclasses import dataclass

import numpy as np

from skyopt import GlobalConstraint
from skyopt.arrays import BoolArray, IntArray
from skyopt.rewrite import Rewriter


@dataclass(frozen=True, eq=False)
class Separated(GlobalConstraint):
    """Times of which ``j``, unless it is before ``i``, is at least ``gap[i, j]`` after it.

    A row is an argument, broken if it follows another too closely. Every gap is positive.
    """

    gap: IntArray

    def broken(self, values: IntArray) -> BoolArray:
        after = values - values[:, None]
        too_close = (after >= 0) & (after < self.gap)
        np.fill_diagonal(too_close, False)
        return too_close.any(axis=0)

    def decompose(self, rewriter: Rewriter) -> None:
        i, j = np.triu_indices(self.arguments.size, 1)
        after = self.arguments[j] - self.arguments[i]
        rewriter.add((after >= self.gap[i, j]) | (-after >= self.gap[j, i]))
