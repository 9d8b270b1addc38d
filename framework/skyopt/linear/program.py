"""Rows and costs in the making, before the variables are given columns.

They are written over *symbols*: first the literals, then the continuous or 0-1 quantities that
the kinds add. A symbol of -1 stands for zero.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, vstack

from skyopt.arrays import BoolArray, FloatArray, IntArray
from skyopt.blocks import Domains
from skyopt.blocks.linear import Terms
from skyopt.model.limits import NONZEROS


class Program:
    """Collects what each kind of block writes.

    Attributes
    ----------
    domains, alive
        The domains, and which of their literals a solution may still use.
    live
        The domains of those literals alone.
    values
        The value of each variable in the start solution.
    start, largest, integer
        For each symbol: its value in that solution, its upper bound, and whether it is whole.
    """

    def __init__(self, domains: Domains, alive: BoolArray, values: IntArray, levels: int):
        self.domains, self.alive, self.values = domains, alive, values
        self.live = domains.restricted(alive)
        self.start: FloatArray = (domains.values == values[domains.variable]).astype(float)
        self.largest: FloatArray = alive.astype(float)
        self.integer: BoolArray = np.ones(len(alive), dtype=bool)
        self.constants = np.zeros(levels)
        self._living = np.flatnonzero(alive)
        self._rows: list[tuple[csr_array, FloatArray, FloatArray]] = []
        self._costs: list[Terms] = []
        self._size = 0

    def reserve(self, terms: float) -> None:
        """Refuse a model that this many more terms would make too large, before they are made."""
        NONZEROS.check(self._size + terms, "The linear form of this model")

    def literals(self, variables: IntArray) -> tuple[IntArray, IntArray]:
        """Every living literal of the listed variables, after its position in the list."""
        self.reserve(self.live.sizes[variables].sum())
        position, literal = self.live.literals(variables)
        return position, self._living[literal]

    def literal(self, variables: IntArray, values: IntArray) -> IntArray:
        """The living literal of each variable and value, or -1."""
        literal = self.domains.literal(variables, values)
        return np.where(self.alive[literal], literal, -1)

    def symbols(self, start: ArrayLike, largest: ArrayLike = 1, integer: bool = False) -> IntArray:
        """A new symbol, from zero to `largest`, for each value that `start` gives."""
        count = np.size(start)
        self.start = np.append(self.start, start)
        self.largest = np.append(self.largest, np.broadcast_to(largest, count))
        self.integer = np.append(self.integer, np.full(count, integer))
        return np.arange(len(self.start) - count, len(self.start))

    def add(
        self, rows: int, *terms: Terms, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf
    ) -> None:
        """Require `rows` rows. Terms come in any order, and those that coincide add up."""
        matrix = self.gather(rows, *terms)
        self._size += matrix.nnz
        low, high = (np.broadcast_to(bound, rows).astype(float) for bound in (lower, upper))
        self._rows.append((matrix, low, high))

    def charge(self, level: int, symbols: ArrayLike, costs: ArrayLike) -> None:
        """Add to one level of the objective."""
        self._costs.append((level, symbols, costs))

    def gather(self, rows: int, *terms: Terms) -> csr_array:
        """Terms as a matrix over the symbols so far."""
        parts = [np.broadcast_arrays(*map(np.atleast_1d, part)) for part in terms]
        self.reserve(sum(part[0].size for part in parts))
        row, symbol, coefficient = (
            np.concatenate([np.zeros(0, kind), *(part[axis] for part in parts)], dtype=kind)
            for axis, kind in enumerate((np.int32, np.int32, np.float64))
        )
        kept = (np.append(self.largest, 0)[symbol] > 0) & (coefficient != 0)
        entries = coefficient[kept], (row[kept], symbol[kept])
        return csr_array(entries, shape=(rows, len(self.start)))

    def rows(self) -> tuple[csr_array, FloatArray, FloatArray]:
        """All the rows, with their lower and upper bounds."""
        nothing = self.gather(0), np.zeros(0), np.zeros(0)
        matrices, lower, upper = zip(nothing, *self._rows, strict=True)
        for matrix in matrices:
            matrix.resize(matrix.shape[0], len(self.start))
        return vstack(matrices, format="csr"), np.concatenate(lower), np.concatenate(upper)

    def costs(self) -> csr_array:
        """A row for each level."""
        return self.gather(len(self.constants), *self._costs)


def distinct_rows(matrix: csr_array) -> csr_array:
    """The rows of a matrix of small whole numbers without repeats, told apart by a 64-bit hash."""
    salt = np.random.default_rng(0).integers(0, 2**64, matrix.shape[1], dtype=np.uint64)
    hashes = matrix.astype(np.uint64) @ salt
    return matrix[np.sort(np.unique(hashes, return_index=True)[1])]


def terms_of(matrix: csr_array) -> tuple[IntArray, IntArray, FloatArray]:
    """The rows, symbols and coefficients of a matrix."""
    row = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    return row, matrix.indices, matrix.data


def largest_by(group: IntArray, values: ArrayLike, count: int) -> FloatArray:
    """The largest value in each of `count` groups, and at least 0."""
    largest = np.zeros(count)
    np.maximum.at(largest, group, np.asarray(values, dtype=float))
    return largest
