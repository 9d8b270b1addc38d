"""What each element-wise operation computes. This is its meaning; tables are made from it."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from skyopt.arrays import Array
from skyopt.errors import ModelError

Type = Literal["bool", "int", "float"]
DTYPES: dict[Type, type] = {"bool": np.bool_, "int": np.int64, "float": np.float64}
"""From the narrowest type to the widest."""
_LARGEST_PRODUCT = 2**53


def tolerance(size: Array | float) -> Array:
    """How far apart two floats of about this size may be and still count as equal."""
    return np.asarray(1e-9 + 1e-14 * np.minimum(np.abs(size), 1e13))


def type_of(array: Array) -> Type:
    """The type of an expression that holds these constants."""
    return "bool" if array.dtype.kind == "b" else "float" if array.dtype.kind == "f" else "int"


def as_number(array: Array) -> Array:
    """Truth values as 0 and 1, since NumPy would add them with `or`."""
    return array.astype(np.int64) if array.dtype.kind == "b" else array


def at_most(left: Array, right: Array) -> Array:
    """`left <= right`, forgiving the rounding error of floats."""
    if "f" in (left.dtype.kind, right.dtype.kind):
        return left <= right + tolerance(right)
    return left <= right


@dataclass(frozen=True)
class Operation:
    """A function applied element by element. Without a `type`, it follows its operands."""

    name: str
    function: Callable[..., Array]
    type: Type | None = None


def _add(*terms: Array) -> Array:
    return functools.reduce(np.add, map(as_number, terms))


def _multiply(left: Array, right: Array) -> Array:
    # Whole numbers would wrap around in silence.
    if left.dtype.kind == right.dtype.kind == "i" and left.size:
        reach = math.prod(max(-int(side.min()), int(side.max())) for side in (left, right))
        if reach > _LARGEST_PRODUCT and np.abs(left * 1.0 * right).max() > _LARGEST_PRODUCT:
            raise ModelError("A product of whole numbers can pass ±2^53. Use a coarser unit.")
    return as_number(left) * as_number(right)


def _absolute(operand: Array) -> Array:
    return np.abs(as_number(operand))


def _equal(left: Array, right: Array) -> Array:
    if "f" in (left.dtype.kind, right.dtype.kind):
        return at_most(left, right) & at_most(right, left)
    return left == right


def _not_equal(left: Array, right: Array) -> Array:
    return ~_equal(left, right)


def _less(left: Array, right: Array) -> Array:
    return ~at_most(right, left)


def _all(*conditions: Array) -> Array:
    return functools.reduce(np.logical_and, conditions)


def _any(*conditions: Array) -> Array:
    return functools.reduce(np.logical_or, conditions)


ADD = Operation("+", _add)
MULTIPLY = Operation("*", _multiply)
FLOOR_DIVIDE = Operation("//", np.floor_divide)
REMAINDER = Operation("%", np.remainder)
ABSOLUTE = Operation("abs", _absolute)
MAXIMUM = Operation("maximum", np.maximum)
MINIMUM = Operation("minimum", np.minimum)
EQUAL = Operation("==", _equal, "bool")
NOT_EQUAL = Operation("!=", _not_equal, "bool")
AT_MOST = Operation("<=", at_most, "bool")
LESS = Operation("<", _less, "bool")
AND = Operation("&", _all, "bool")
OR = Operation("|", _any, "bool")
NOT = Operation("~", np.logical_not, "bool")

COMPARISONS = ("==", "!=", "<=", "<")


def _read(table: Array, *indices: Array) -> Array:
    for axis, (index, length) in enumerate(zip(indices, table.shape, strict=True)):
        outside = (index < 0) | (index >= length)
        if outside.any():
            raise ModelError(
                f"Index {axis} of a look-up can be {index[outside][0]}, but that axis of the table "
                f"runs from 0 to {length - 1}. Narrow the variable, or shift it to start at 0."
            )
    return table[tuple(map(as_number, indices))]


def reading(table: Array) -> Operation:
    """The operation that reads `table`, with one operand for each of its axes."""
    return Operation("lookup", functools.partial(_read, table), type_of(table))


def _listed(pairs: Array, left: Array, right: Array) -> Array:
    # Complex numbers let NumPy look for both members at once.
    return np.isin(left + 1j * right, pairs[:, 0] + 1j * pairs[:, 1])


def listing(pairs: Array) -> Operation:
    """The operation that is true when its two operands are a row of `pairs`."""
    return Operation("listed", functools.partial(_listed, pairs), "bool")
