"""Floats as whole numbers of a small unit, so that a sum does not depend on its order."""

import numpy as np

from skyopt.arrays import Array

FINE = 1 << 48
"""Units in 1.0. Rounding to them is far below the framework's tolerance."""


def scale_for(*numbers: Array) -> int:
    """How many units to divide 1.0 into, for sums of these numbers."""
    return 1 if all((each == np.round(each)).all() for each in numbers) else FINE


def in_units(numbers: Array, scale: int) -> list[int]:
    """Finite numbers as Python integers, which do not overflow."""
    if scale == 1:
        return list(map(int, numbers.tolist()))
    return [units(number, scale) for number in numbers.tolist()]


def units(number: float, scale: int) -> int:
    """The greatest whole number of units that is at most a finite number."""
    numerator, denominator = float(number).as_integer_ratio()
    return numerator * scale // denominator
