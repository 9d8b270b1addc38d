"""Arrays of expressions, and the operators that combine them.

Every node keeps its elements flat, beside a shape. Broadcasting and indexing are pushed down to
the leaves as they are written, so the operands of a node always line up element by element.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from skyopt.arrays import Array, IntArray
from skyopt.errors import ModelError
from skyopt.model import operations as op
from skyopt.model.limits import CELLS, check_tree, make_room
from skyopt.model.operations import Type

Reader = Callable[[IntArray], IntArray]
"""Gives the values of variables from their indices."""
Axis = int | None


class Expression:
    """An array of numbers or conditions that depend on variables; it behaves like a NumPy array.

    Expressions come from `Model.variable` and from operators. They are immutable.

    Attributes
    ----------
    shape
        As of an array.
    type
        ``"bool"``, ``"int"`` or ``"float"``. Its other attributes are the framework's own.
    """

    __array_ufunc__ = None  # Makes `array + expression` call our reflected operator.
    __pandas_priority__ = 5000  # The same for a pandas Series.

    def __init__(self, shape: tuple[int, ...], type: Type, operands: Sequence[Expression] = ()):
        self.shape = shape
        self.type = type
        self.operands = tuple(operands)
        owners = {operand.owner for operand in operands} - {None}
        if len(owners) > 1:
            raise ModelError("An expression mixes the variables of two different models.")
        self.owner: str | None = owners.pop() if owners else None
        self._depth: int = 1 + max((operand._depth for operand in operands), default=0)
        self._nodes: int = 1 + sum(operand._nodes for operand in operands)
        check_tree(self._depth, self._nodes)
        make_room(self._depth)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        make_room(self._depth)

    @property
    def _width(self) -> int:
        """How many arrays `_gather` makes."""
        return 1

    def _compute(self, read: Reader) -> Array:
        """The flat value of this node."""
        raise TypeError("Expression is abstract: get one from Model.variable().")

    def _gather(self, index: IntArray) -> Expression:
        """The elements at these flat positions, in the shape of `index`."""
        return nodes.Take(self, index)

    def evaluate(self, values: IntArray) -> Array:
        """The value of the expression, given the value of every variable of its model."""
        return self._compute(values.__getitem__).reshape(self.shape)

    @property
    def size(self) -> int:
        """The number of elements."""
        return math.prod(self.shape)

    @cached_property
    def _positions(self) -> IntArray:
        return np.arange(self.size, dtype=np.int64).reshape(self.shape)

    def __getitem__(self, key: Any) -> Expression:
        parts = key if isinstance(key, tuple) else (key,)
        if any(isinstance(part, Expression) for part in parts):
            raise ModelError("An index must be constant. To index by a variable, use lookup().")
        if isinstance(key, np.ndarray) and key.size == 0 and key.dtype.kind == "f":
            key = key.astype(np.int64)
        CELLS.check(self._count_selected(parts) * self._width, "An indexed expression")
        return self._gather(np.asarray(self._positions[key]))

    def _count_selected(self, parts: tuple[Any, ...]) -> int:
        """How many elements an index selects; arrays of positions may repeat them without end."""
        listed = {at: np.asarray(part) for at, part in enumerate(parts) if np.ndim(part)}
        shapes = {at: part.shape for at, part in listed.items() if part.dtype.kind in "iu"}
        if not shapes or not self.size:
            return 0
        each = self._positions[tuple(0 if at in shapes else part for at, part in enumerate(parts))]
        return math.prod(np.broadcast_shapes(*shapes.values())) * each.size

    def reshape(self, *shape: Any) -> Expression:
        """The same elements in another shape."""
        positions = self._positions.reshape(*shape)
        return self if positions.shape == self.shape else self._gather(positions)

    def ravel(self) -> Expression:
        """The same elements in one dimension."""
        return self.reshape(self.size)

    def __len__(self) -> int:
        return len(self._positions)

    def __iter__(self) -> Iterator[Expression]:
        return (self[index] for index in range(len(self)))

    def __array__(self, *args: object, **kwargs: object) -> Array:
        raise ModelError(
            "An expression has no value yet, so NumPy cannot use it. Use its own methods, or "
            "skyopt's lookup(table, x), maximum(), minimum(), where() and concatenate()."
        )

    def __bool__(self) -> bool:
        raise ModelError(
            "An expression is neither true nor false until the model is solved. Write "
            "(a & b), (a | b), ~a and a.implies(b) instead of `and`, `or`, `not` and `if`; "
            "(0 <= x) & (x <= 9) instead of 0 <= x <= 9; and x.max() instead of max(x)."
        )

    def __repr__(self) -> str:
        return f"<{self.type} expression of shape {self.shape}>"

    def __add__(self, other: Operand) -> Expression:
        return building.chain(op.ADD, self, other)

    def __sub__(self, other: Operand) -> Expression:
        return self + -building.as_expression(other)

    def __rsub__(self, other: Operand) -> Expression:
        return -self + other

    def __neg__(self) -> Expression:
        return self * -1

    def __mul__(self, other: Operand) -> Expression:
        return building.apply(op.MULTIPLY, self, other)

    def __truediv__(self, divisor: ArrayLike) -> Expression:
        return self * (1.0 / building.as_divisor(divisor))

    def __floordiv__(self, divisor: ArrayLike) -> Expression:
        return building.apply(op.FLOOR_DIVIDE, self + 0, building.as_divisor(divisor))

    def __mod__(self, divisor: ArrayLike) -> Expression:
        return building.apply(op.REMAINDER, self + 0, building.as_divisor(divisor))

    def __abs__(self) -> Expression:
        return building.apply(op.ABSOLUTE, self)

    def __eq__(self, other: Operand) -> Expression:  # type: ignore[override]
        return building.apply(op.EQUAL, self, other)

    def __ne__(self, other: Operand) -> Expression:  # type: ignore[override]
        return building.apply(op.NOT_EQUAL, self, other)

    def __le__(self, other: Operand) -> Expression:
        return building.apply(op.AT_MOST, self, other)

    def __lt__(self, other: Operand) -> Expression:
        return building.apply(op.LESS, self, other)

    def __ge__(self, other: Operand) -> Expression:
        return building.apply(op.AT_MOST, other, self)

    def __gt__(self, other: Operand) -> Expression:
        return building.apply(op.LESS, other, self)

    def __and__(self, other: Operand) -> Expression:
        return building.chain(op.AND, building.as_condition(self), building.as_condition(other))

    def __or__(self, other: Operand) -> Expression:
        return building.chain(op.OR, building.as_condition(self), building.as_condition(other))

    def __invert__(self) -> Expression:
        condition = building.as_condition(self)
        if isinstance(condition, nodes.Apply) and condition.operation.name in _OPPOSITE:
            return building.apply(
                _OPPOSITE[condition.operation.name], *reversed(condition.operands)
            )
        return building.apply(op.NOT, condition)

    __radd__ = __add__
    __rmul__ = __mul__
    __rand__ = __and__
    __ror__ = __or__
    __hash__ = object.__hash__

    def implies(self, other: Operand) -> Expression:
        """True where this condition is false or `other` is true."""
        return ~self | other

    def sum(
        self, axis: Axis = None, *, by: ArrayLike | None = None, groups: int | None = None
    ) -> Expression:
        """Add up everything, or along `axis`, or group by group.

        Parameters
        ----------
        axis
            The axis that is summed away.
        by
            For each element, the number of its group, counted from 0. The result has one
            element for each group.
        groups
            The number of groups, if the last ones may be empty.
        """
        return building.reduction("sum", self, axis, by, groups)

    def max(
        self,
        axis: Axis = None,
        *,
        by: ArrayLike | None = None,
        groups: int | None = None,
        initial: Operand | None = None,
    ) -> Expression:
        """The largest element, grouped as in `sum`; `initial` takes part in every group."""
        return building.reduction("max", self, axis, by, groups, initial)

    def min(
        self,
        axis: Axis = None,
        *,
        by: ArrayLike | None = None,
        groups: int | None = None,
        initial: Operand | None = None,
    ) -> Expression:
        """The smallest element, grouped as in `sum`; `initial` takes part in every group."""
        return building.reduction("min", self, axis, by, groups, initial)

    def all(self, axis: Axis = None) -> Expression:
        """True if every condition is."""
        return building.as_condition(self).min(axis, initial=True)

    def any(self, axis: Axis = None) -> Expression:
        """True if at least one condition is."""
        return building.as_condition(self).max(axis, initial=False)


Operand = Expression | ArrayLike
_OPPOSITE = {"==": op.NOT_EQUAL, "!=": op.EQUAL, "<=": op.LESS, "<": op.AT_MOST}

# The operators build nodes, and the nodes are expressions: this import closes the circle.
from skyopt.model import building, nodes  # noqa: E402
