"""The kinds of node in an expression, each with its evaluation."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import numpy as np

from skyopt.arrays import Array, IntArray
from skyopt.model import operations as op
from skyopt.model.expression import Expression, Reader
from skyopt.model.operations import Operation, Type

Reduction = Literal["sum", "max", "min", "distinct"]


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
        return np.asarray(value, dtype=op.DTYPES[self.type])

    @property
    def _width(self) -> int:
        return sum(operand._width for operand in self.operands)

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
        result: Array = np.zeros(self.size, dtype=op.DTYPES[self.type])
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
        return np.concatenate(parts).astype(op.DTYPES[self.type])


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
    order = list(op.DTYPES)
    return max([least, *(operand.type for operand in operands)], key=order.index)
