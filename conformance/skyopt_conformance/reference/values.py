"""An array of numbers under every assignment, with the operators of an expression."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from skyopt.arrays import Array

EPSILON = 1e-9


def raw(operand: Any) -> Array:
    """The operand with a last axis for the assignments, and truth values as 0 and 1."""
    array = operand.array if isinstance(operand, Values) else np.asarray(operand)[..., None]
    return array.astype(np.int64) if array.dtype.kind == "b" else array


def _operator(function: Callable[..., Array]) -> Any:
    return lambda *operands: Values(function(*map(raw, operands)))


class Values:
    """What an expression comes to. The last axis of `array` runs over the assignments."""

    def __init__(self, array: Array):
        self.array = array

    __add__ = __radd__ = _operator(np.add)
    __sub__ = _operator(np.subtract)
    __rsub__ = _operator(lambda a, b: b - a)
    __neg__ = _operator(np.negative)
    __mul__ = __rmul__ = _operator(np.multiply)
    __truediv__ = _operator(np.divide)
    __floordiv__ = _operator(np.floor_divide)
    __mod__ = _operator(np.remainder)
    __abs__ = _operator(np.abs)
    __eq__ = _operator(lambda a, b: abs(a - b) <= EPSILON)
    __ne__ = _operator(lambda a, b: abs(a - b) > EPSILON)
    __le__ = _operator(lambda a, b: a - b <= EPSILON)
    __lt__ = _operator(lambda a, b: b - a > EPSILON)
    __ge__ = _operator(lambda a, b: b - a <= EPSILON)
    __gt__ = _operator(lambda a, b: a - b > EPSILON)
    __and__ = __rand__ = _operator(np.logical_and)
    __or__ = __ror__ = _operator(np.logical_or)
    __invert__ = _operator(np.logical_not)
    implies = _operator(np.less_equal)

    def __getitem__(self, key: Any) -> Values:
        return Values(self.array[key])

    def reshape(self, *shape: int) -> Values:
        return Values(self.array.reshape(*shape, self.array.shape[-1]))

    def ravel(self) -> Values:
        return self.reshape(-1)

    def sum(self, axis: int | None = None, **grouping: Any) -> Values:
        return self.reduced(lambda part: part.sum(axis=0), axis, **grouping)

    def max(self, axis: int | None = None, initial: float | None = None, **grouping: Any) -> Values:
        return self._extreme(np.max, axis, initial, grouping)

    def min(self, axis: int | None = None, initial: float | None = None, **grouping: Any) -> Values:
        return self._extreme(np.min, axis, initial, grouping)

    def all(self, axis: int | None = None) -> Values:
        return self.reduced(lambda part: part.all(axis=0), axis)

    def any(self, axis: int | None = None) -> Values:
        return self.reduced(lambda part: part.any(axis=0), axis)

    def reduced(
        self,
        function: Callable[[Array], Any],
        axis: int | None = None,
        by: list[int] | None = None,
        groups: int | None = None,
    ) -> Values:
        """Apply `function`, which does away with the first axis, to each group of elements."""
        if axis is not None:
            return Values(function(np.moveaxis(raw(self), axis, 0)))
        flat = raw(self.ravel())
        if by is None:
            return Values(function(flat))
        count = max(by) + 1 if groups is None else groups
        return Values(np.stack([function(flat[np.equal(by, group)]) for group in range(count)]))

    def _extreme(
        self, function: Any, axis: int | None, initial: float | None, grouping: dict[str, Any]
    ) -> Values:
        extra = {} if initial is None else {"initial": initial}
        return self.reduced(lambda part: function(part, axis=0, **extra), axis, **grouping)
