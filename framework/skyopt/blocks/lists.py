"""The common ground of global constraints that hold in each of many lists."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from skyopt.arrays import Array, BoolArray, IntArray, offsets_of, spread
from skyopt.blocks.base import GlobalConstraint
from skyopt.errors import ModelError
from skyopt.model import nodes
from skyopt.model.expression import Expression, Operand
from skyopt.model.functions import as_integers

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


def as_positions(given: ArrayLike, count: int, what: str) -> IntArray:
    """Positions among `count` things, in one dimension."""
    positions = nodes.integers(given, what).reshape(-1)
    outside = positions[(positions < 0) | (positions >= count)]
    if len(outside):
        raise ModelError(f"{what} names position {outside[0]}, but there are {count} from 0.")
    return positions


def as_column(given: Array, length: int, what: str) -> Array:
    """One number, or `length` of them, as a column of that length."""
    if given.size != length and given.ndim:
        raise ModelError(f"{what} must be one number or {length}, not {given.size}.")
    return np.broadcast_to(given.reshape(-1), length).copy()


def as_weights(given: ArrayLike, length: int, what: str) -> Array:
    """A column of floats that are not negative."""
    weights = as_column(nodes.constants(given, what), length, what).astype(float)
    if (weights < 0).any():
        raise ModelError(f"{what} must not be negative.")
    return weights
