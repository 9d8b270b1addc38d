"""Questions about the build of an expression. Every expression here is one-dimensional."""

from collections.abc import Iterator

import numpy as np

from skyopt.arrays import IntArray
from skyopt.model.domains import Domains
from skyopt.model.expression import Expression
from skyopt.model.nodes import Apply, Concatenate, Constant, Reduce, Take, Variables

# Past this many cells, a table in two variables is larger than rows that say the same.
SMALL_TABLE = 4096


def operation_of(node: Expression) -> str | None:
    """The name of the node's element-wise operation, if it is one."""
    return node.operation.name if isinstance(node, Apply) else None


def scope(node: Expression) -> list[IntArray] | None:
    """The arrays of variables that the node reads, if it is element-wise in at most two."""
    found: list[IntArray] = []
    waiting = [node]
    while waiting:
        current = waiting.pop()
        if isinstance(current, Apply):
            waiting += reversed(current.operands)
        elif isinstance(current, Variables):
            if not any(np.array_equal(current.indices, seen) for seen in found):
                found.append(current.indices)
            if len(found) > 2:
                return None
        elif not isinstance(current, Constant):
            return None
    return found


def is_unary(node: Expression) -> bool:
    """Whether each element depends on at most one variable."""
    variables = scope(node)
    return variables is not None and len(variables) <= 1


def fits_a_table(node: Expression, domains: Domains) -> bool:
    """Whether each element depends on one variable, or on two with small domains."""
    variables = scope(node)
    if variables is None or len(variables) < 2:
        return variables is not None
    first, second = variables
    return bool((domains.sizes[first] * domains.sizes[second] <= SMALL_TABLE).all())


def as_equality(node: Expression) -> tuple[IntArray, IntArray, bool] | None:
    """For ``x == y`` or ``x != y`` on plain variables: the two, and whether it is ``==``."""
    if operation_of(node) in ("==", "!="):
        left, right = node.operands
        if isinstance(left, Variables) and isinstance(right, Variables):
            return left.indices, right.indices, operation_of(node) == "=="
    return None


def unwrapped(node: Expression) -> tuple[Expression, IntArray]:
    """The node whose elements this one repeats or selects, and their flat positions there."""
    if isinstance(node, Take):
        return node.operands[0], node.index
    return node, np.arange(node.size, dtype=np.int64)


def pieces(node: Expression) -> Iterator[tuple[IntArray, Expression]]:
    """Undo concatenation: the positions in `node` of each part, and that part."""
    whole, index = unwrapped(node)
    if not isinstance(whole, Concatenate):
        yield np.arange(node.size, dtype=np.int64), node
        return
    begin = 0
    for part in whole.operands:
        inside = np.flatnonzero((begin <= index) & (index < begin + part.size))
        if len(inside):
            for positions, piece in pieces(part._gather(index[inside] - begin)):
                yield inside[positions], piece
        begin += part.size


def conjuncts(condition: Expression) -> Iterator[Expression]:
    """Simpler conditions that all hold exactly when every element of this one does."""
    for _, piece in pieces(condition.ravel()):
        if piece.size:
            parts = _split(piece)
            if parts is None:
                yield piece
            for part in parts or ():
                yield from conjuncts(part)


def _split(condition: Expression) -> list[Expression] | None:
    if operation_of(condition) == "&":
        return list(condition.operands)
    core, index = unwrapped(condition)
    if isinstance(core, Reduce) and core.kind == "min":
        return [core.operands[0][np.isin(core.group, index)]]
    if operation_of(condition) == "<=" and isinstance(bound := condition.operands[1], Constant):
        core, index = unwrapped(condition.operands[0])
        if isinstance(core, Reduce) and core.kind == "max" and _is_identity(index, core.size):
            limit = bound.values[core.group]
            return [piece <= limit[positions] for positions, piece in pieces(core.operands[0])]
    return None


def _is_identity(index: IntArray, size: int) -> bool:
    return np.array_equal(index, np.arange(size))
