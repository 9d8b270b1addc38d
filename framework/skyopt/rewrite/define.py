"""Give an expression in many variables an auxiliary variable that always equals it.

Each definition is exact: the declared variables leave the auxiliary ones just one value.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from skyopt.arrays import IntArray
from skyopt.model import nodes
from skyopt.model import operations as op
from skyopt.model.expression import Expression
from skyopt.model.nodes import Apply, Concatenate, Constant, Reduce, Take, Variables
from skyopt.rewrite import define_reductions, define_sums, define_tables
from skyopt.rewrite.structure import as_equality, fits_a_table, is_unary, operation_of
from skyopt.rewrite.sums import is_linear

if TYPE_CHECKING:
    from skyopt.rewrite.rewriter import Rewriter


def defined(rewriter: Rewriter, node: Expression) -> Expression:
    """An expression in one variable for each element of `node`, in one dimension."""
    if isinstance(node, Take):
        return rewriter.define(node.operands[0])._gather(node.index)
    if isinstance(node, Reduce) and node.kind != "sum":
        return define_reductions.define(rewriter, node)
    if isinstance(node, Concatenate) and node.type != "float":
        indices = np.concatenate([as_variables(rewriter, part) for part in node.operands])
        return Variables(indices) == 1 if node.type == "bool" else Variables(indices)
    node = node.ravel()
    if as_equality(node):
        return define_tables.define_equality(rewriter, node)
    if is_linear(node):
        return define_sums.define_sum(rewriter, node)
    if not fits_a_table(node, rewriter.domains):
        if operation_of(node) in ("&", "|"):
            return define_sums.define_comparison(rewriter, counted(node))
        if operation_of(node) in op.COMPARISONS:
            return define_sums.define_comparison(rewriter, node)
        node = narrowed(rewriter, node)
    return node if is_unary(node) else define_tables.define_table(rewriter, node)


def counted(node: Expression) -> Expression:
    """A conjunction or a disjunction as a comparison on the number of true parts."""
    needed = len(node.operands) if operation_of(node) == "&" else 1
    return nodes.chain(op.ADD, *node.operands) >= needed


def narrowed(rewriter: Rewriter, node: Expression) -> Expression:
    """The same one-dimensional expression in at most two variables for each element."""
    if fits_a_table(node, rewriter.domains):
        return node
    has_rows = operation_of(node) in ("&", "|", *op.COMPARISONS)
    if not isinstance(node, Apply) or is_linear(node) or has_rows:
        return rewriter.define(node)
    node = Apply(node.operation, [narrowed(rewriter, operand) for operand in node.operands])
    if fits_a_table(node, rewriter.domains):
        return node
    return Apply(node.operation, [rewriter.define(operand) for operand in node.operands])


def as_variables(rewriter: Rewriter, node: Expression) -> IntArray:
    """The index of a variable that equals each element of an integer or boolean expression."""
    if not node.size:
        return np.zeros(0, dtype=np.int64)
    unary = rewriter.define(node).ravel()
    if isinstance(unary, Constant):
        unary = rewriter.variable(unary.values, unary.values)
    elif not isinstance(unary, Variables):
        unary = define_tables.define_table(rewriter, unary + 0)
    assert isinstance(unary, Variables)
    return unary.indices
