"""The kinds of node in an expression, each with its evaluation, and how they are put together."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from skyopt.arrays import Array, IntArray
from skyopt.errors import ModelError
from skyopt.model import operations as op
from skyopt.model.expression import Axis, Expression, Operand, Reader
from skyopt.model.operations import Operation, Type

Reduction = Literal["sum", "max", "min", "distinct"]
_DTYPES: dict[Type, type] = {"bool": np.bool_, "int": np.int64, "float": np.float64}


class Constant(Expression):
    """Known numbers."""

    def __init__(self, values: Array):
        super().__init__(values.shape, op.type_of(values))
        self.values = values.reshape(-1)

    def _compute(self, read: Reader) -> Array:
        return self.values

    def _gather(self, index: IntArray) -> Expression:
        return Constant(np.asarray(self.values[index]))


class Variables(Expression):
    """Variables, by their index in the model. The same one may stand in several places."""

    def __init__(self, indices: IntArray, owner: str | None = None):
        super().__init__(indices.shape, "int")
        self.indices = indices.reshape(-1)
        self.owner = owner

    def _compute(self, read: Reader) -> Array:
        return read(self.indices)

    def _gather(self, index: IntArray) -> Expression:
        return Variables(np.asarray(self.indices[index]), self.owner)


class Apply(Expression):
    """An operation on operands of one shape, element by element."""

    def __init__(self, operation: Operation, operands: Sequence[Expression]):
        result = operation.type or _widest(operands, "int")
        super().__init__(operands[0].shape, result, operands)
        self.operation = operation

    def _compute(self, read: Reader) -> Array:
        value = self.operation.function(*(operand._compute(read) for operand in self.operands))
        return np.asarray(value, dtype=_DTYPES[self.type])

    def _gather(self, index: IntArray) -> Expression:
        return Apply(self.operation, [operand._gather(index) for operand in self.operands])


class Reduce(Expression):
    """One number from each group of the operand's elements."""

    def __init__(
        self, kind: Reduction, operand: Expression, group: IntArray, shape: tuple[int, ...]
    ):
        result = operand.type if kind in ("max", "min") else _widest([operand], "int")
        super().__init__(shape, result, [operand])
        self.kind = kind
        self.group = group

    def _compute(self, read: Reader) -> Array:
        values = self.operands[0]._compute(read)
        if self.kind == "distinct":
            members = np.unique(np.column_stack([self.group, values]), axis=0)
            return np.bincount(members[:, 0], minlength=self.size)
        result: Array = np.zeros(self.size, dtype=_DTYPES[self.type])
        if self.kind == "sum":
            np.add.at(result, self.group, op.as_number(values))
        else:
            result[self.group] = values
            (np.maximum if self.kind == "max" else np.minimum).at(result, self.group, values)
        return result


class Concatenate(Expression):
    """The elements of several operands, end to end."""

    def __init__(self, operands: Sequence[Expression]):
        size = sum(operand.size for operand in operands)
        super().__init__((size,), _widest(operands, "bool"), operands)

    def _compute(self, read: Reader) -> Array:
        parts = [operand._compute(read) for operand in self.operands]
        return np.concatenate(parts).astype(_DTYPES[self.type])


class Take(Expression):
    """Chosen elements of a `Reduce` or a `Concatenate`, which is then translated only once."""

    def __init__(self, operand: Expression, index: IntArray):
        super().__init__(index.shape, operand.type, [operand])
        self.index = index.reshape(-1)

    def _compute(self, read: Reader) -> Array:
        return self.operands[0]._compute(read)[self.index]

    def _gather(self, index: IntArray) -> Expression:
        return Take(self.operands[0], np.asarray(self.index[index]))


def _widest(operands: Sequence[Expression], least: Type) -> Type:
    order = list(_DTYPES)
    return max([least, *(operand.type for operand in operands)], key=order.index)


def constants(values: ArrayLike, what: str = "A constant") -> Array:
    """A private copy of finite numbers, as booleans, 64-bit integers or floats."""
    array = np.array(values)
    if array.dtype.kind not in "biuf":
        raise ModelError(f"{what} must be numbers, not {values!r:.60}.")
    if not np.isfinite(array).all():
        raise ModelError(f"{what} must be finite, but holds NaN or infinity.")
    return array.astype(_DTYPES[op.type_of(array)], copy=False)


def integers(values: ArrayLike, what: str) -> IntArray:
    """A private copy of whole numbers."""
    array = constants(values, what)
    if array.dtype.kind == "f" and (array != np.round(array)).any():
        raise ModelError(f"{what} must be whole numbers.")
    return array.astype(np.int64, copy=False)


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
    return [_stretch(expression, shape) for expression in expressions]


def apply(operation: Operation, *operands: Operand) -> Expression:
    """Broadcast the operands and apply the operation; on constants, at once."""
    node = Apply(operation, _broadcast(operands))
    if all(isinstance(operand, Constant) for operand in node.operands):
        return Constant(node.evaluate(np.empty(0, dtype=np.int64)))
    return node


def chain(operation: Operation, *operands: Operand) -> Expression:
    """Apply an associative operation without nesting, so that Python's `sum` stays shallow."""
    flat: list[Expression] = []
    for operand in _broadcast(operands):
        same = isinstance(operand, Apply) and operand.operation.name == operation.name
        flat += operand.operands if same else [operand]
    return apply(operation, *flat)


def join(parts: Sequence[Expression]) -> Expression:
    """The elements of all the parts in one dimension."""
    node = Concatenate(
        [part for part in parts if part.size] or [*parts, as_expression(0)[None][:0]]
    )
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
