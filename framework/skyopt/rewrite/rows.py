"""Sums as linear rows over literals, in whole numbers where a power of ten allows it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from skyopt.arrays import FloatArray
from skyopt.blocks import Linear, tolerance
from skyopt.blocks.linear import Terms
from skyopt.model.expression import Expression
from skyopt.rewrite.sums import as_sums
from skyopt.rewrite.tabulate import tabulate

if TYPE_CHECKING:
    from skyopt.rewrite.builder import Builder

# Larger factors would make coefficients that the tolerances of a MILP solver cannot tell apart.
_SCALES = (1, 10, 100, 1_000, 10_000)


@dataclass(frozen=True, eq=False)
class Rows:
    """An expression that equals ``(the sums of linear) / scale + constant``.

    If `whole`, every coefficient is a whole number, so the sums are exact.
    """

    linear: Linear
    constant: FloatArray
    scale: int
    whole: bool

    @property
    def terms(self) -> Terms:
        return self.linear.row, self.linear.literal, self.linear.coefficient

    def at_most_zero(self) -> FloatArray:
        """The greatest sum with which the expression is at most zero."""
        if not self.whole:
            return -self.constant
        return np.floor((tolerance(self.constant) - self.constant) * self.scale)

    def below_zero(self) -> FloatArray:
        """The greatest sum with which the expression is below zero."""
        margin = tolerance(self.constant)
        if not self.whole:
            return -self.constant - 2 * margin
        return np.ceil((-margin - self.constant) * self.scale) - 1

    def next_above(self, sums: FloatArray) -> FloatArray:
        """The least sums that count as greater than these."""
        return sums + (1 if self.whole else 2 * tolerance(sums))


def as_rows(builder: Builder, node: Expression) -> Rows:
    """A row for each element, with an auxiliary variable for each term in several variables."""
    sums = as_sums(node)
    terms: list[Terms] = []
    for term in sums.terms:
        unary = builder.define(term.node)
        tables = tabulate(unary, builder.domains)
        element, literal, _ = tables.literals(builder.domains)
        terms.append((term.row[element], literal, term.weight[element] * tables.cells))
    linear = Linear.of(node.size, *terms)
    for scale in _SCALES:
        scaled = linear.coefficient * scale
        rounded = np.round(scaled)
        if np.allclose(scaled, rounded, rtol=1e-14, atol=1e-12 * scale) and rounded.all():
            return Rows(replace(linear, coefficient=rounded), sums.constant, scale, whole=True)
    return Rows(linear, sums.constant, 1, whole=False)
