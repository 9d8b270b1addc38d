"""Definitions of sums, and of comparisons between sums."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from skyopt.arrays import FloatArray, run_starts
from skyopt.blocks import Domains, Linear
from skyopt.model.expression import Expression
from skyopt.model.limits import CELLS, DOMAIN_SIZE
from skyopt.model.nodes import Apply, Constant
from skyopt.rewrite.auxiliary import auxiliary, booleans
from skyopt.rewrite.rows import Rows, as_rows
from skyopt.rewrite.structure import operation_of

if TYPE_CHECKING:
    from skyopt.rewrite.builder import Builder

# A sum of floats with at most this many combinations is compared through its exact values, since
# a tie would otherwise hang on a margin far below the tolerance of a MILP solver.
_FEW_COMBINATIONS = 20_000


def define_sum(builder: Builder, node: Expression) -> Expression:
    """A variable that equals a sum."""
    return _variable_for(builder, node, as_rows(builder, node))


def define_comparison(builder: Builder, node: Expression) -> Expression:
    """A condition in one variable that holds exactly when a comparison of sums does."""
    assert isinstance(node, Apply)
    left, right = node.operands
    difference = left - right
    rows = as_rows(builder, difference)
    if needs_exact_values(rows, builder.domains):
        value = _variable_for(builder, difference, rows)
        return Apply(node.operation, [value, Constant(np.zeros(node.size))])
    if operation_of(node) == "<":
        return _is_within(builder, node, rows, rows.below_zero())
    at_most = _is_within(builder, left <= right, rows, rows.at_most_zero())
    if operation_of(node) == "<=":
        return at_most
    equal = at_most & ~_is_within(builder, left < right, rows, rows.below_zero())
    return builder.define(equal if operation_of(node) == "==" else ~equal)


def needs_exact_values(rows: Rows, domains: Domains) -> bool:
    """Whether strict comparisons of these rows should go through a variable for the sum."""
    return not rows.whole and bool((_combinations(rows.linear, domains) <= _FEW_COMBINATIONS).all())


def _is_within(builder: Builder, node: Expression, rows: Rows, limit: FloatArray) -> Expression:
    """A 0-1 variable that is 1 when a sum is at most `limit`, and 0 when it is above."""
    least, most = rows.linear.span(builder.domains)
    above = rows.next_above(limit)
    result, true = booleans(builder, node)
    count, row = len(limit), np.arange(len(limit))
    excess, shortfall = np.maximum(most - limit, 0), np.maximum(above - least, 0)
    builder.add(Linear.of(count, rows.terms, (row, true - 1, -excess), upper=limit))
    builder.add(Linear.of(count, rows.terms, (row, true, shortfall), lower=above))
    return result


def _variable_for(builder: Builder, node: Expression, rows: Rows) -> Expression:
    least, most = rows.linear.span(builder.domains)
    dense = rows.whole & (
        most - least <= np.maximum(_combinations(rows.linear, builder.domains), 32)
    )
    DOMAIN_SIZE.check((most - least + 1)[dense].max(initial=0), "A sum inside an expression")
    CELLS.check((most - least + 1)[dense].sum(), "The model")
    candidates = [
        np.arange(least[row], most[row] + 1)
        if dense[row]
        else _reachable(rows.linear, row, builder.domains)
        for row in range(node.size)
    ]
    element = np.repeat(np.arange(node.size), [len(each) for each in candidates])
    sums = np.concatenate(candidates)
    made = auxiliary(builder, node, element, sums / rows.scale + rows.constant[element])
    literal, once = np.unique(made.literal, return_index=True)
    own = (element[once], literal, -sums[once])
    builder.add(Linear.of(node.size, rows.terms, own, lower=0, upper=0))
    return made.expression


def _combinations(linear: Linear, domains: Domains) -> FloatArray:
    """For each row, how many assignments its variables have; capped, as only few matter."""
    row, variable = linear.row, domains.variable[linear.literal]
    begins = np.flatnonzero(run_starts(row, variable))
    bits = np.bincount(row[begins], np.log2(domains.sizes[variable[begins]]), len(linear))
    return np.exp2(np.minimum(bits, 60.0))


def _reachable(linear: Linear, row: int, domains: Domains) -> FloatArray:
    """Every sum that one row can reach."""
    terms = slice(linear.offsets[row], linear.offsets[row + 1])
    variable, coefficient = domains.variable[linear.literal[terms]], linear.coefficient[terms]
    sums = np.zeros(1)
    for each in np.unique(variable):
        choices = coefficient[variable == each]
        choices = np.unique(
            np.append(choices, 0) if len(choices) < domains.sizes[each] else choices
        )
        CELLS.check(4 * len(sums) * len(choices), "A sum inside an expression")
        sums = np.add.outer(sums, choices).reshape(-1)
        sums = sums[np.unique(np.round(sums, 11), return_index=True)[1]]
        DOMAIN_SIZE.check(len(sums), "A sum inside an expression")
    return sums
