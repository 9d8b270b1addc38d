"""Pairs of variables that must be equal, must differ, or pay when they are equal.

The two variables of a row are never the same one.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from skyopt.arrays import BoolArray, FloatArray, IntArray
from skyopt.blocks.base import Columns, Constraint, Cost, whole
from skyopt.blocks.form import NormalForm
from skyopt.blocks.linear import Linear
from skyopt.blocks.rewriter import Rewriter
from skyopt.model.domains import Assignment, Domains
from skyopt.model.nodes import Variables


@dataclass(frozen=True, eq=False)
class _Pairs(Columns):
    first: IntArray
    second: IntArray

    def __len__(self) -> int:
        return len(self.first)

    def matches(self, domains: Domains) -> tuple[IntArray, IntArray, IntArray]:
        """For every value of a first variable: its row, its literal, and the second's or -1."""
        row, literal = domains.literals(self.first)
        return row, literal, domains.literal(self.second[row], domains.values[literal])

    def _equal(self, assignment: Assignment) -> BoolArray:
        return assignment.values[self.first] == assignment.values[self.second]


@dataclass(frozen=True, eq=False)
class NotEqual(_Pairs, Constraint):
    """Rows ``x[first] != x[second]``."""

    def violated(self, assignment: Assignment) -> BoolArray:
        return self._equal(assignment)

    def decompose(self, rewriter: Rewriter) -> None:
        rewriter.reserve(2 * rewriter.domains.sizes[self.first].sum())
        _, ours, theirs = self.matches(rewriter.domains)
        ours, theirs = ours[theirs >= 0], theirs[theirs >= 0]
        row = np.arange(len(ours))
        rewriter.add(Linear.of(len(row), (row, ours, 1), (row, theirs, 1), upper=1))


@dataclass(frozen=True, eq=False)
class Equal(_Pairs, Constraint):
    """Rows ``x[first] == x[second]``."""

    def violated(self, assignment: Assignment) -> BoolArray:
        return ~self._equal(assignment)

    def decompose(self, rewriter: Rewriter) -> None:
        rewriter.reserve(2 * rewriter.domains.sizes[self.first].sum())
        _, ours, theirs = self.matches(rewriter.domains)
        row = np.arange(len(ours))
        rewriter.add(Linear.of(len(row), (row, ours, 1), (row, theirs, -1), lower=0, upper=0))


@dataclass(frozen=True, eq=False)
class EqualCost(_Pairs, Cost):
    """Rows that cost `weight` when ``x[first] == x[second]``.

    A cost for differing has a negative weight here, and its sum in the level's constant.
    """

    weight: FloatArray

    def evaluate(self, assignment: Assignment) -> float:
        return float(self.weight[self._equal(assignment)].sum())

    def floor(self, form: NormalForm) -> float:
        return float(np.minimum(self.weight, 0).sum())

    @property
    def integral(self) -> bool:
        return whole(self.weight)

    def decompose(self, rewriter: Rewriter) -> None:
        equal = rewriter.define(Variables(self.first) == Variables(self.second))
        rewriter.charge(equal * self.weight)
