"""The common ground of global constraints that hold in each of many lists."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from skyopt.arrays import BoolArray, IntArray, offsets_of, pairs_within, spread
from skyopt.blocks.base import GlobalConstraint
from skyopt.blocks.rewriter import Rewriter
from skyopt.model.expression import Expression, Operand
from skyopt.model.functions import as_integers
from skyopt.model.given import as_positions

Lists = Iterable[ArrayLike]


@dataclass(frozen=True, eq=False)
class ListConstraint(GlobalConstraint):
    """A row for each list: the arguments from ``offsets[r]`` up to ``offsets[r + 1]``."""

    offsets: IntArray

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def row(self) -> IntArray:
        """The list of each position."""
        return spread(np.diff(self.offsets))[0]

    def _pairs(self, rewriter: Rewriter) -> tuple[IntArray, IntArray]:
        """Every two positions of one list, if a decomposition has room for them."""
        lengths = np.diff(self.offsets)
        rewriter.reserve((lengths * (lengths - 1) // 2).sum())
        return pairs_within(self.offsets)

    def _marked(self, rows: IntArray) -> BoolArray:
        return np.bincount(rows, minlength=len(self)) > 0

    def _repeats(self, row: IntArray, values: IntArray) -> BoolArray:
        """The lists in which a value is given twice."""
        order = np.lexsort((values, row))
        row, values = row[order], values[order]
        return self._marked(row[1:][(row[1:] == row[:-1]) & (values[1:] == values[:-1])])


def flatten_lists(values: Operand, lists: Lists | None) -> tuple[Expression, IntArray]:
    """The members of all lists end to end, and the offsets of the lists."""
    expression = as_integers(values, "The arguments of a global constraint")
    if lists is None:
        *outer, length = expression.shape or (1,)
        lengths = np.full(int(np.prod(outer)), length)
        return expression.ravel(), offsets_of(lengths)
    members = [np.ravel(each) for each in lists]
    positions = as_positions(np.concatenate([[], *members]), expression.size, "A list")
    lengths = np.array([len(each) for each in members], dtype=np.int64)
    return expression.ravel()[positions], offsets_of(lengths)
