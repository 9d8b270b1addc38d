"""Linear rows and costs over literals: the two kinds that every other decomposes into."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from skyopt.arrays import BoolArray, FloatArray, IntArray, offsets_of, run_starts
from skyopt.blocks.base import Columns, Constraint, Cost, whole
from skyopt.blocks.form import NormalForm
from skyopt.blocks.rewriter import Rewriter
from skyopt.model.domains import Assignment, Domains
from skyopt.model.limits import CELLS
from skyopt.model.operations import at_most

Terms = tuple[ArrayLike, ArrayLike, ArrayLike]
"""The rows, literals and coefficients of some terms, broadcast together."""


@dataclass(frozen=True, eq=False)
class Linear(Constraint, Columns):
    """Rows ``lower <= sum of the coefficients of the true literals <= upper``.

    A term such as ``3 * x`` has a coefficient for each value of ``x``, so a row can hold any
    function of each of its variables. Within a row, literals are sorted and differ, and no
    coefficient is zero.

    Attributes
    ----------
    offsets
        Row ``r`` has the terms ``offsets[r]`` up to, but without, ``offsets[r + 1]``.
    literal, coefficient
        The terms.
    lower, upper
        The bounds of each row; infinite where there is none.
    """

    offsets: IntArray
    literal: IntArray
    coefficient: FloatArray
    lower: FloatArray
    upper: FloatArray

    @classmethod
    def of(
        cls, rows: int, *terms: Terms, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf
    ) -> Linear:
        """Gather terms, in any order, into `rows` rows. A literal of -1 is left out as false."""
        CELLS.check(sum(np.broadcast(*part).size for part in terms), "The model")
        parts = [[column.reshape(-1) for column in np.broadcast_arrays(*part)] for part in terms]
        row, literal, coefficient = (
            np.concatenate([np.zeros(0, dtype), *(part[axis] for part in parts)]).astype(dtype)
            for axis, dtype in enumerate((np.int64, np.int64, np.float64))
        )
        width = int(literal.max(initial=0)) + 1
        kept = (literal >= 0) & (coefficient != 0)
        key, coefficient = (row * width + literal)[kept], coefficient[kept]
        order = np.argsort(key, kind="stable")
        key = key[order]
        begins = np.flatnonzero(np.diff(key, prepend=-1))
        summed = np.add.reduceat(coefficient[order], begins).astype(float, copy=False)
        # Terms that cancel, as in 0.1 * x + 0.2 * x - 0.3 * x, leave only rounding error.
        kept = np.abs(summed) > 1e-13
        row, literal = np.divmod(key[begins][kept], width)
        return cls(
            offsets_of(np.bincount(row, minlength=rows)),
            literal,
            summed[kept],
            *(np.broadcast_to(bound, rows).astype(float) for bound in (lower, upper)),
        )

    @classmethod
    def joined(cls, blocks: Sequence[Linear]) -> Self:
        return cls(
            offsets_of(np.concatenate([np.diff(block.offsets) for block in blocks])),
            *(
                np.concatenate([getattr(block, name) for block in blocks])
                for name in ("literal", "coefficient", "lower", "upper")
            ),
        )

    def __len__(self) -> int:
        return len(self.lower)

    @property
    def row(self) -> IntArray:
        """The row of each term."""
        return np.repeat(np.arange(len(self), dtype=np.int64), np.diff(self.offsets))

    def selected(self, rows: BoolArray) -> Linear:
        """Only the marked rows."""
        lengths = np.diff(self.offsets)
        terms = np.repeat(rows, lengths)
        return Linear(
            offsets_of(lengths[rows]),
            self.literal[terms],
            self.coefficient[terms],
            self.lower[rows],
            self.upper[rows],
        )

    def span(self, domains: Domains) -> tuple[FloatArray, FloatArray]:
        """The least and the greatest sum that each row can reach."""
        row, variable = self.row, domains.variable[self.literal]
        begins = np.flatnonzero(run_starts(row, variable))
        # A variable with a value that the row does not mention can also contribute zero.
        complete = np.diff(begins, append=len(row)) == domains.sizes[variable[begins]]
        sums = []
        for extreme in (np.minimum, np.maximum):
            each = extreme.reduceat(self.coefficient, begins)
            each = np.where(complete, each, extreme(each, 0))
            sums.append(np.bincount(row[begins], each, len(self)).astype(float))
        return sums[0], sums[1]

    def sums(self, assignment: Assignment) -> FloatArray:
        """The sum of each row."""
        terms = self.coefficient * assignment.taken[self.literal]
        return np.bincount(self.row, terms, len(self)).astype(float)

    def violated(self, assignment: Assignment) -> BoolArray:
        sums = self.sums(assignment)
        return ~(at_most(self.lower, sums) & at_most(sums, self.upper))

    def decompose(self, rewriter: Rewriter) -> None:
        """There is no simpler kind."""
        rewriter.add(self)


@dataclass(frozen=True, eq=False)
class UnaryCost(Cost, Columns):
    """A cost for each listed literal, paid when it is true. Each is listed once."""

    literal: IntArray
    cost: FloatArray

    @classmethod
    def joined(cls, blocks: Sequence[UnaryCost]) -> Self:
        row = Linear.of(1, *((0, block.literal, block.cost) for block in blocks))
        return cls(row.literal, row.coefficient)

    def __len__(self) -> int:
        return len(self.literal)

    def dense(self, domains: Domains) -> FloatArray:
        """The cost of every literal, listed or not."""
        return np.bincount(self.literal, self.cost, len(domains.values)).astype(float)

    def evaluate(self, assignment: Assignment) -> float:
        return float(self.cost[assignment.taken[self.literal]].sum())

    def floor(self, form: NormalForm) -> float:
        return float(np.minimum.reduceat(self.dense(form.domains), form.domains.offsets[:-1]).sum())

    @property
    def integral(self) -> bool:
        return whole(self.cost)

    def decompose(self, rewriter: Rewriter) -> None:
        """There is no simpler kind."""
        rewriter.charge(self)
