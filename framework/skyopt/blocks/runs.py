"""Rules on the runs of a sequence: its longest stretches of one value."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from skyopt.arrays import BoolArray, FloatArray, IntArray, run_starts
from skyopt.blocks.linear import Linear
from skyopt.blocks.lists import ListConstraint, Lists, flatten_lists
from skyopt.blocks.rewriter import Rewriter
from skyopt.model.expression import Operand
from skyopt.model.given import as_weights
from skyopt.model.operations import at_most


@dataclass(frozen=True, eq=False)
class Contiguous(ListConstraint):
    """Sequences in which each value forms at most one run."""

    def broken(self, values: IntArray) -> BoolArray:
        begins = run_starts(self.row, values)
        return self._repeats(self.row[begins], values[begins])

    def decompose(self, rewriter: Rewriter) -> None:
        # A value that ends after one position does not stand at any later one.
        domains, x = rewriter.domains, self.variables
        end, later = self._pairs(rewriter)
        end, later = end[later > end + 1], later[later > end + 1]
        rewriter.reserve(3 * domains.sizes[x[end]].sum())
        pair, literal = domains.literals(x[end])
        value, row = domains.values[literal], np.arange(len(pair))
        goes_on = domains.literal(x[end + 1][pair], value)
        returns = domains.literal(x[later][pair], value)
        rewriter.add(
            Linear.of(len(row), (row, literal, 1), (row, goes_on, -1), (row, returns, 1), upper=1)
        )


def contiguous(values: Operand, lists: Lists | None = None) -> Contiguous:
    """Require that a sequence never returns to a value that it has left.

    `values` and `lists` give the sequences as in `all_different`.
    """
    arguments, offsets = flatten_lists(values, lists)
    return Contiguous(arguments, offsets)


@dataclass(frozen=True, eq=False)
class MinRunWeight(ListConstraint):
    """Sequences that are a single run, or in which every run is heavy enough.

    Attributes
    ----------
    weight
        The weight of each position; not negative.
    least
        For each sequence, what a run must weigh.
    """

    weight: FloatArray
    least: FloatArray

    def broken(self, values: IntArray) -> BoolArray:
        begins = np.flatnonzero(run_starts(self.row, values))
        row = self.row[begins]
        light = ~at_most(self.least[row], np.add.reduceat(self.weight, begins))
        return self._marked(row[light]) & (np.bincount(row, minlength=len(self)) > 1)

    def decompose(self, rewriter: Rewriter) -> None:
        # A run that begins somewhere goes on for as long as it is too light.
        begin, later = self._pairs(rewriter)
        total = np.concatenate([[0], np.cumsum(self.weight)])
        row = self.row
        light = ~at_most(self.least[row[begin]], total[later] - total[begin])
        self._forbid(rewriter, begin[light], later[light])
        # And none begins so late that the sequence ends first, unless it is the only run.
        position = np.arange(len(row))
        too_late = ~at_most(self.least[row], total[self.offsets[row + 1]] - total[position])
        self._forbid(rewriter, position[too_late & (position > self.offsets[row])], None)

    def _forbid(self, rewriter: Rewriter, begin: IntArray, reach: IntArray | None) -> None:
        """Forbid runs at `begin`, unless their value also stands at `reach`."""
        domains, x = rewriter.domains, self.variables
        rewriter.reserve(3 * domains.sizes[x[begin]].sum())
        case, literal = domains.literals(x[begin])
        value, row = domains.values[literal], np.arange(len(case))
        inner = (begin > self.offsets[self.row[begin]])[case]
        before = np.where(inner, domains.literal(x[begin - 1][case], value), -1)
        there = -1 if reach is None else domains.literal(x[reach][case], value)
        rewriter.add(
            Linear.of(len(row), (row, literal, 1), (row, before, -1), (row, there, -1), upper=0)
        )


def min_run_weight(
    values: Operand, lists: Lists | None = None, *, weights: ArrayLike | Lists, least: ArrayLike
) -> MinRunWeight:
    """Require that, in a sequence that changes value, every run weighs at least `least`.

    Parameters
    ----------
    values, lists
        The sequences, as in `all_different`.
    weights
        The weight of each position: shaped like `lists` if those are given, else like `values`.
    least
        One number, or one for each sequence.
    """
    arguments, offsets = flatten_lists(values, lists)
    if lists is not None and isinstance(weights, list | tuple):
        weights = np.concatenate([[], *map(np.ravel, weights)])
    return MinRunWeight(
        arguments,
        offsets,
        as_weights(np.asarray(weights), arguments.size, "The weights of a run"),
        as_weights(least, len(offsets) - 1, "The least weight of a run"),
    )
