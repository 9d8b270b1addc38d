"""Give an expression in many variables an auxiliary variable that always equals it.

Each definition is exact: the declared variables leave the auxiliary ones just one value.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from skyopt.arrays import IntArray
from skyopt.model import building
from skyopt.model import operations as op
from skyopt.model.expression import Expression
from skyopt.model.nodes import Apply, Concatenate, Constant, Reduce, Take, Variables
from skyopt.rewrite import define_reductions, define_sums, define_tables
from skyopt.rewrite.structure import as_equality, fits_a_table, is_unary, operation_of
from skyopt.rewrite.sums import is_linear

if TYPE_CHECKING:
    from skyopt.rewrite.builder import Builder


def defined(builder: Builder, node: Expression) -> Expression:
    """An expression in one variable for each element of `node`, in one dimension."""
    if isinstance(node, Take):
        return builder.define(node.operands[0])._gather(node.index)
    if isinstance(node, Reduce) and node.kind != "sum":
        return define_reductions.define(builder, node)
    if isinstance(node, Concatenate) and node.type != "float":
        indices = np.concatenate([as_variables(builder, part) for part in node.operands])
        return Variables(indices) == 1 if node.type == "bool" else Variables(indices)
    node = node.ravel()
    if as_equality(node):
        return define_tables.define_equality(builder, node)
    if is_linear(node):
        return define_sums.define_sum(builder, node)
    if not fits_a_table(node, builder.domains):
        if operation_of(node) in ("&", "|"):
            return define_sums.define_comparison(builder, counted(node))
        if operation_of(node) in op.COMPARISONS:
            return define_sums.define_comparison(builder, node)
        node = narrowed(builder, node)
    return node if is_unary(node) else define_tables.define_table(builder, node)


def counted(node: Expression) -> Expression:
    """A conjunction or a disjunction as a comparison on the number of true parts."""
    needed = len(node.operands) if operation_of(node) == "&" else 1
    return building.chain(op.ADD, *node.operands) >= needed


def narrowed(builder: Builder, node: Expression) -> Expression:
    """The same one-dimensional expression in at most two variables for each element."""
    if fits_a_table(node, builder.domains):
        return node
    has_rows = operation_of(node) in ("&", "|", *op.COMPARISONS)
    if not isinstance(node, Apply) or is_linear(node) or has_rows:
        return builder.define(node)
    node = Apply(node.operation, [narrowed(builder, operand) for operand in node.operands])
    if fits_a_table(node, builder.domains):
        return node
    return Apply(node.operation, [builder.define(operand) for operand in node.operands])


def as_variables(builder: Builder, node: Expression) -> IntArray:
    """The index of a variable that equals each element of an integer or boolean expression."""
    if not node.size:
        return np.zeros(0, dtype=np.int64)
    unary = builder.define(node).ravel()
    if isinstance(unary, Constant):
        unary = builder.variable(unary.values, unary.values)
    elif not isinstance(unary, Variables):
        unary = define_tables.define_table(builder, unary + 0)
    assert isinstance(unary, Variables)
    return unary.indices
