"""Constraints and costs given by a table over the values of one or two variables."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from skyopt.arrays import Array, BoolArray, FloatArray, IntArray, offsets_of, spread
from skyopt.blocks.base import Columns, Constraint, Cost, whole
from skyopt.blocks.form import NormalForm
from skyopt.blocks.linear import Linear
from skyopt.blocks.rewriter import Rewriter
from skyopt.model import building, nodes
from skyopt.model.domains import Assignment, Domains
from skyopt.model.expression import Expression
from skyopt.model.functions import concatenate, lookup
from skyopt.model.operations import Operation


@dataclass(frozen=True, eq=False)
class Tables(Columns):
    """One table for each row, laid end to end.

    The cell of row ``r`` is ``cells[offsets[r] + a * n + b]``, where ``a`` and ``b`` are the
    places of the two variables' values and ``n`` is the size of the second's domain. The two
    variables differ. A table in one variable has `second` -1, and the cell ``offsets[r] + a``.
    """

    first: IntArray
    second: IntArray
    offsets: IntArray
    cells: Array

    @classmethod
    def joined(cls, blocks: Sequence[Tables]) -> Self:
        return cls(
            np.concatenate([block.first for block in blocks]),
            np.concatenate([block.second for block in blocks]),
            offsets_of(np.concatenate([np.diff(block.offsets) for block in blocks])),
            np.concatenate([block.cells for block in blocks]),
        )

    def __len__(self) -> int:
        return len(self.first)

    def columns(self, rows: BoolArray) -> tuple[IntArray, IntArray, IntArray, Array]:
        """The four columns of the marked rows alone."""
        lengths = np.diff(self.offsets)
        cells = self.cells[np.repeat(rows, lengths)]
        return self.first[rows], self.second[rows], offsets_of(lengths[rows]), cells

    def literals(self, domains: Domains) -> tuple[IntArray, IntArray, IntArray]:
        """For every cell: its row, the first variable's literal, and the second's or -1."""
        row, place = spread(np.diff(self.offsets))
        ours, theirs = np.divmod(place, self._widths(domains)[row])
        second = np.where(self.second >= 0, domains.offsets[self.second], -1)
        return row, domains.offsets[self.first][row] + ours, second[row] + theirs

    def each(self, domains: Domains) -> Iterator[tuple[int, int, Array]]:
        """The two variables of each table, and its cells with a row for each value of the first."""
        heights, ends = domains.sizes[self.first].tolist(), pairwise(self.offsets.tolist())
        for first, second, height, (begin, end) in zip(
            self.first.tolist(), self.second.tolist(), heights, ends, strict=True
        ):
            yield first, second, self.cells[begin:end].reshape(height, -1)

    def read(self, assignment: Assignment) -> Array:
        """The cell that the assignment selects in each row."""
        places = assignment.places
        theirs = np.where(self.second >= 0, places[self.second], 0)
        ours = places[self.first] * self._widths(assignment.domains)
        return self.cells[self.offsets[:-1] + ours + theirs]

    def least(self) -> Array:
        """The smallest cell of each row."""
        return np.minimum.reduceat(self.cells, self.offsets[:-1])

    def _widths(self, domains: Domains) -> IntArray:
        return np.where(self.second >= 0, domains.sizes[self.second], 1)

    def _expression(self, domains: Domains) -> Expression:
        """The selected cells, in the modelling language."""
        place = Operation("place", functools.partial(_place, domains), "int")
        second = np.where(self.second >= 0, self.second, self.first)
        ours, theirs = (building.apply(place, v, nodes.Variables(v)) for v in (self.first, second))
        cell = ours * self._widths(domains) + theirs * (self.second >= 0) + self.offsets[:-1]
        cells = self.cells.astype(np.int64) if whole(self.cells) else self.cells
        return lookup(cells, cell)


def _place(domains: Domains, variables: IntArray, values: IntArray) -> IntArray:
    return domains.literal(variables, values) - domains.offsets[variables]


@dataclass(frozen=True, eq=False)
class AllowedPairs(Tables, Constraint):
    """Tables in two variables whose cells say whether a pair of values is allowed."""

    def violated(self, assignment: Assignment) -> BoolArray:
        return ~self.read(assignment)

    def decompose(self, rewriter: Rewriter) -> None:
        # One row for each value of the first variable: it excludes all its partners at once.
        domains = rewriter.domains
        rewriter.reserve((~self.cells).sum())
        table, ours, theirs = (column[~self.cells] for column in self.literals(domains))
        _, leader, row = np.unique(
            table * len(domains.values) + ours, return_index=True, return_inverse=True
        )
        own = (np.arange(len(leader)), ours[leader], 1)
        rewriter.add(Linear.of(len(leader), own, (row, theirs, 1), upper=1))


@dataclass(frozen=True, eq=False)
class PairCost(Tables, Cost):
    """Tables in two variables whose cells are costs."""

    def evaluate(self, assignment: Assignment) -> float:
        return float(self.read(assignment).sum())

    def floor(self, form: NormalForm) -> float:
        return float(self.least().sum())

    @property
    def integral(self) -> bool:
        return whole(self.cells)

    def decompose(self, rewriter: Rewriter) -> None:
        rewriter.charge(rewriter.define(self._expression(rewriter.domains)))


@dataclass(frozen=True, eq=False)
class MaxCost(Cost, Columns):
    """Groups of terms, each of which costs as much as its largest term.

    Attributes
    ----------
    terms
        Tables of costs, in one or two variables.
    group
        The group of each term.
    base
        For each group, a finite cost that it pays at least.
    """

    terms: Tables
    group: IntArray
    base: FloatArray

    @classmethod
    def joined(cls, blocks: Sequence[MaxCost]) -> Self:
        shifts = offsets_of(np.array([len(block) for block in blocks]))[:-1]
        return cls(
            Tables.joined([block.terms for block in blocks]),
            np.concatenate([b.group + shift for b, shift in zip(blocks, shifts, strict=True)]),
            np.concatenate([block.base for block in blocks]),
        )

    def __len__(self) -> int:
        return len(self.base)

    def evaluate(self, assignment: Assignment) -> float:
        return self._total(self.terms.read(assignment))

    def floor(self, form: NormalForm) -> float:
        return self._total(self.terms.least())

    @property
    def integral(self) -> bool:
        return whole(self.terms.cells) and whole(self.base)

    def decompose(self, rewriter: Rewriter) -> None:
        base = self.base.astype(np.int64) if whole(self.base) else self.base
        terms = concatenate([self.terms._expression(rewriter.domains), base])
        group = np.concatenate([self.group, np.arange(len(self))])
        rewriter.charge(rewriter.define(terms.max(by=group)))

    def _total(self, terms: FloatArray) -> float:
        largest = self.base.copy()
        np.maximum.at(largest, self.group, terms)
        return float(largest.sum())
