"""Definitions of expressions in one or two variables."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from skyopt.arrays import group_numbers
from skyopt.blocks import Equal, Linear
from skyopt.model.expression import Expression
from skyopt.model.operations import as_number
from skyopt.rewrite.auxiliary import auxiliary, booleans
from skyopt.rewrite.structure import as_equality
from skyopt.rewrite.tabulate import tabulate

if TYPE_CHECKING:
    from skyopt.rewrite.builder import Builder


def define_table(builder: Builder, node: Expression) -> Expression:
    """A variable that takes the value of the selected cell."""
    tables = tabulate(node, builder.domains)
    builder.reserve(len(tables.cells))
    element, ours, theirs = tables.literals(builder.domains)
    made = auxiliary(builder, node, element, as_number(tables.cells))
    # In one variable, a result is true with one of its arguments. In two, a value of the first
    # and any value of the second that then gives a result force that result.
    paired = theirs >= 0
    held = np.where(paired, ours, -1)
    count, row = group_numbers(made.literal, held)
    cell = np.empty(count, dtype=np.int64)
    cell[row] = np.arange(len(row))
    builder.add(
        Linear.of(
            count,
            (row, np.where(paired, theirs, ours), 1),
            (np.arange(count), held[cell], 1),
            (np.arange(count), made.literal[cell], -1),
            lower=np.where(paired[cell], -np.inf, 0),
            upper=paired[cell],
        )
    )
    return made.expression


def define_equality(builder: Builder, node: Expression) -> Expression:
    """A 0-1 variable for ``x == y`` or ``x != y``, with rows for values and not for their pairs."""
    found = as_equality(node)
    assert found is not None
    first, second, equal = found
    builder.reserve(6 * builder.domains.sizes[first].sum())
    result, true = booleans(builder, node)
    same = true if equal else true - 1
    pair, ours, theirs = Equal(first, second).matches(builder.domains)
    row = np.arange(len(pair))
    for sign in (1, -1):
        terms = (row, ours, 1), (row, theirs, sign), (row, same[pair], -sign)
        builder.add(Linear.of(len(row), *terms, upper=1))
    return result
