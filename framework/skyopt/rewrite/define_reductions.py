"""Definitions of a maximum, a minimum and a count of distinct values."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from skyopt.arrays import Array, IntArray, group_numbers
from skyopt.blocks import Linear
from skyopt.model.expression import Expression
from skyopt.model.nodes import Constant, Reduce, Variables
from skyopt.model.operations import as_number
from skyopt.rewrite.auxiliary import auxiliary
from skyopt.rewrite.structure import pieces
from skyopt.rewrite.tabulate import tabulate

if TYPE_CHECKING:
    from skyopt.rewrite.builder import Builder


def define(builder: Builder, node: Reduce) -> Expression:
    """A variable for each group of the reduction."""
    if not node.operands[0].size:
        return builder.variable(0, 0, shape=node.size)
    member, literal, value = _candidates(builder, node.operands[0])
    if node.kind == "distinct":
        return _count(builder, node, member, literal, value)
    return _extreme(builder, node, member, literal, value)


def _candidates(builder: Builder, operand: Expression) -> tuple[IntArray, IntArray, Array]:
    """Every value that a member can take, with the literal that gives it; -1 for a constant."""
    columns = []
    for positions, piece in pieces(operand):
        unary = builder.define(piece)
        if isinstance(unary, Constant):
            columns.append((positions, np.full(len(positions), -1), as_number(unary.values)))
        else:
            tables = tabulate(unary, builder.domains)
            element, literal, _ = tables.literals(builder.domains)
            columns.append((positions[element], literal, as_number(tables.cells)))
    member, literal, value = (np.concatenate(column) for column in zip(*columns, strict=True))
    return member, literal, value


def _extreme(
    builder: Builder, node: Reduce, member: IntArray, literal: IntArray, value: Array
) -> Expression:
    sign = 1 if node.kind == "max" else -1
    group, members = node.group[member], len(node.group)
    # The result is at least the least value of every member; lower values play no part.
    least = np.full(members, np.inf)
    np.minimum.at(least, member, sign * value)
    base = np.full(node.size, -np.inf)
    np.maximum.at(base, node.group, least)
    matters = sign * value >= base[group]
    member, literal, value, group = (each[matters] for each in (member, literal, value, group))
    made = auxiliary(builder, node, group, value)
    domains = builder.domains

    # No member passes the result. Heights above the base are in whole numbers even for floats.
    edge = (domains.lower if sign > 0 else domains.upper)[made.indices]
    height = sign * (domains.values[made.literal] - edge[group])
    rising = np.unique(member[height > 0])
    row, result = domains.literals(made.indices[node.group[rising]])
    result_height = sign * (domains.values[result] - edge[node.group[rising]][row])
    own = (np.searchsorted(rising, member), np.where(height > 0, literal, -1), height)
    builder.add(Linear.of(len(rising), own, (row, result, -result_height), upper=0))

    # And above the base, some member reaches it.
    results, row = np.unique(made.literal[height > 0], return_inverse=True)
    terms = (np.arange(len(results)), results, 1), (row, literal[height > 0], -1)
    builder.add(Linear.of(len(results), *terms, upper=0))
    return made.expression


def _count(
    builder: Builder, node: Reduce, member: IntArray, literal: IntArray, value: Array
) -> Expression:
    count, flag = group_numbers(node.group[member], value)
    group, certain, hint = np.zeros((3, count), dtype=np.int64)
    group[flag] = node.group[member]
    certain[flag[literal < 0]] = 1
    start = builder.start_of(node.operands[0])
    if start is not None:
        hint[flag[start[member] == value]] = 1
    used = builder.variable(certain, 1, start=hint)
    assert isinstance(used, Variables)
    true = builder.domains.literal(used.indices, 1)
    row = np.arange(len(literal))
    builder.add(Linear.of(len(row), (row, literal, 1), (row, true[flag], -1), upper=0))
    builder.add(Linear.of(count, (np.arange(count), true, 1), (flag, literal, -1), upper=certain))
    return builder.define(used.sum(by=group, groups=node.size))
