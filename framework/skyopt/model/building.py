"""Put the nodes of an expression together: broadcast, apply, join and reduce."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from skyopt.arrays import Array, IntArray
from skyopt.errors import ModelError
from skyopt.model import operations as op
from skyopt.model.expression import Axis, Expression, Operand
from skyopt.model.given import constants, integers
from skyopt.model.limits import CELLS
from skyopt.model.nodes import Apply, Concatenate, Constant, Reduce, Reduction, Variables
from skyopt.model.operations import Operation

_LONG_CHAIN, _BUNDLE = 12, 6


def as_expression(operand: Operand) -> Expression:
    """The operand as an expression; a list of expressions is stacked along a new first axis."""
    if isinstance(operand, Expression):
        return operand
    if isinstance(operand, list | tuple) and any(isinstance(x, Expression) for x in operand):
        parts = _broadcast(operand)
        return join(parts).reshape(len(parts), *parts[0].shape)
    return Constant(constants(operand))


def as_condition(operand: Operand) -> Expression:
    """The operand, which must be true or false."""
    expression = as_expression(operand)
    if expression.type != "bool" and expression.size:
        raise ModelError(
            "A condition is needed here, not a number. Compare it first, and put each "
            "comparison in brackets: (x == 1) & (y > 0)."
        )
    return expression if expression.type == "bool" else expression != 0


def as_divisor(divisor: ArrayLike) -> Array:
    """The divisor, which must be constant and not zero."""
    if isinstance(divisor, Expression):
        raise ModelError("A divisor must be constant. For a table of quotients, use lookup().")
    array = op.as_number(constants(divisor, "A divisor"))
    if (array == 0).any():
        raise ModelError("An expression is divided by zero.")
    return array


def _stretch(expression: Expression, shape: tuple[int, ...]) -> Expression:
    if expression.shape == shape:
        return expression
    return expression._gather(np.broadcast_to(expression._positions, shape))


def _broadcast(operands: Sequence[Operand]) -> list[Expression]:
    expressions = [as_expression(operand) for operand in operands]
    shapes = [expression.shape for expression in expressions]
    try:
        shape = np.broadcast_shapes(*set(shapes))
    except ValueError:
        raise ModelError(f"Arrays of shapes {shapes} cannot be combined.") from None
    copies = sum(each._width for each in expressions if each.shape != shape)
    if copies:
        CELLS.check(math.prod(shape) * copies, f"An expression of shape {shape}")
    return [_stretch(expression, shape) for expression in expressions]


def apply(operation: Operation, *operands: Operand) -> Expression:
    """Broadcast the operands and apply the operation; on constants, at once."""
    node = Apply(operation, _broadcast(operands))
    if all(isinstance(operand, Constant) for operand in node.operands):
        return Constant(node.evaluate(np.empty(0, dtype=np.int64)))
    return node


def chain(operation: Operation, *operands: Operand) -> Expression:
    """Apply an associative operation so that Python's `sum` stays shallow and takes linear time."""
    flat: list[Expression] = []
    for operand in _broadcast(operands):
        same = isinstance(operand, Apply) and operand.operation.name == operation.name
        flat += operand.operands if same else [operand]
    return apply(operation, *(_bundled(operation, flat) if len(flat) > _LONG_CHAIN else flat))


def _bundled(operation: Operation, operands: list[Expression]) -> Iterator[Expression]:
    """Many operands of one depth become one, as digits carry, so the depth grows as a logarithm."""
    by_depth: dict[int, list[Expression]] = {}
    for operand in operands:
        by_depth.setdefault(operand._depth, []).append(operand)
    for alike in by_depth.values():
        yield from [apply(operation, *alike)] if len(alike) >= _BUNDLE else alike


def join(parts: Sequence[Expression]) -> Expression:
    """The elements of all the parts in one dimension."""
    node = Concatenate(
        [part for part in parts if part.size] or [*parts, as_expression(0)[None][:0]]
    )
    CELLS.check(node.size, "A concatenation")
    leaves = [part for part in node.operands if isinstance(part, Variables)]
    if len(leaves) == len(node.operands):
        return Variables(np.concatenate([leaf.indices for leaf in leaves]), node.owner)
    return node


def reduction(
    kind: Reduction,
    operand: Expression,
    axis: Axis = None,
    by: ArrayLike | None = None,
    groups: int | None = None,
    initial: Operand | None = None,
) -> Expression:
    """Reduce everything, an axis, or the groups that `by` numbers."""
    group, shape = _grouping(operand, axis, by, groups)
    size = math.prod(shape)
    if initial is not None:
        operand = join([operand, _stretch(as_expression(initial), shape)])
        group = np.concatenate([group, np.arange(size)])
    if kind in ("max", "min") and not np.bincount(group, minlength=size).all():
        raise ModelError(f"The {kind} of nothing has no value. Give one with initial=.")
    return Reduce(kind, operand.ravel(), group, shape)


def _grouping(
    operand: Expression, axis: Axis, by: ArrayLike | None, groups: int | None
) -> tuple[IntArray, tuple[int, ...]]:
    if by is not None:
        group = integers(by, "by=")
        count = int(group.max(initial=-1)) + 1 if groups is None else groups
        CELLS.check(count, "The number of groups")
        if axis is not None or group.shape != operand.shape:
            raise ModelError(f"by= needs the expression's shape, {operand.shape}, and no axis.")
        if ((group < 0) | (group >= count)).any():
            raise ModelError(f"by= must number the groups from 0 to {count - 1}.")
        return group.reshape(-1), (count,)
    if axis is None:
        return np.zeros(operand.size, dtype=np.int64), ()
    if not -len(operand.shape) <= axis < len(operand.shape):
        raise ModelError(f"An expression of shape {operand.shape} has no axis {axis}.")
    shape = operand._positions.sum(axis).shape
    numbers = np.expand_dims(np.arange(math.prod(shape)).reshape(shape), axis)
    return np.broadcast_to(numbers, operand.shape).reshape(-1), shape
