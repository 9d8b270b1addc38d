"""The numbers that a user gives to a model: checked, and copied so that they cannot change."""

import numpy as np
from numpy.typing import ArrayLike

from skyopt.arrays import Array, IntArray
from skyopt.errors import ModelError
from skyopt.model import operations as op
from skyopt.model.limits import CELLS


def constants(values: ArrayLike, what: str = "A constant") -> Array:
    """A private copy of finite numbers, as booleans, 64-bit integers or floats."""
    if isinstance(values, np.ndarray | range):  # Either may stand for far more than it stores.
        CELLS.check(len(values) if isinstance(values, range) else values.size, what)
    array = np.array(values)
    if array.dtype.kind not in "biuf":
        raise ModelError(f"{what} must be numbers, not {values!r:.60}.")
    if not np.isfinite(array).all():
        raise ModelError(f"{what} must be finite, but holds NaN or infinity.")
    if array.dtype.kind == "u":
        _check_fits(array, what)
    return array.astype(op.DTYPES[op.type_of(array)], copy=False)


def integers(values: ArrayLike, what: str) -> IntArray:
    """A private copy of whole numbers."""
    array = constants(values, what)
    if array.dtype.kind == "f":
        if (array != np.round(array)).any():
            raise ModelError(f"{what} must be whole numbers.")
        _check_fits(array, what)
    return array.astype(np.int64, copy=False)


def _check_fits(array: Array, what: str) -> None:
    if np.abs(array).max(initial=0).item() >= 2**63:
        raise ModelError(f"{what} must fit in 64 bits. Use a coarser unit.")


def as_positions(given: ArrayLike, count: int, what: str) -> IntArray:
    """Positions among `count` things, in one dimension."""
    positions = integers(given, what).reshape(-1)
    outside = positions[(positions < 0) | (positions >= count)]
    if len(outside):
        raise ModelError(f"{what} names position {outside[0]}, but there are {count} from 0.")
    return positions


def as_column(given: Array, length: int, what: str) -> Array:
    """One number, or `length` of them, as a column of that length."""
    if given.size != length and given.ndim:
        raise ModelError(f"{what} must be one number or {length}, not {given.size}.")
    return np.broadcast_to(given.reshape(-1), length).copy()


def as_weights(given: ArrayLike, length: int, what: str) -> Array:
    """A column of floats that are not negative."""
    weights = as_column(constants(given, what), length, what).astype(float)
    if (weights < 0).any():
        raise ModelError(f"{what} must not be negative.")
    return weights
