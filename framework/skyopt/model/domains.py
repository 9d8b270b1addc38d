"""The values that each variable may take, and an assignment of one to each."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from skyopt.arrays import BoolArray, IntArray, offsets_of, spread
from skyopt.errors import ModelError
from skyopt.limits import Limit

DOMAIN_SIZE = Limit("SKYOPT_MAX_DOMAIN", 1_000_000, "values for one variable")
CELLS = Limit("SKYOPT_MAX_CELLS", 100_000_000, "domain values, table cells or coefficients")
LARGEST_VALUE = 2**40


@dataclass(frozen=True, eq=False)
class Domains:
    """The sorted domains of all variables, laid end to end.

    A *literal* is an index into `values`: it stands for "this variable takes this value". A
    *place* is the rank of a value in its variable's domain.

    Attributes
    ----------
    offsets
        Variable ``i`` has the literals ``offsets[i]`` up to, but without, ``offsets[i + 1]``.
    values
        The value of each literal.
    """

    offsets: IntArray
    values: IntArray

    @classmethod
    def empty(cls) -> Domains:
        """The domains of no variable."""
        return cls(np.zeros(1, dtype=np.int64), np.zeros(0, dtype=np.int64))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, variable: int) -> IntArray:
        return self.values[self.offsets[variable] : self.offsets[variable + 1]]

    @cached_property
    def sizes(self) -> IntArray:
        """The number of values of each variable."""
        return np.diff(self.offsets)

    @cached_property
    def variable(self) -> IntArray:
        """The variable of each literal."""
        return np.repeat(np.arange(len(self), dtype=np.int64), self.sizes)

    @cached_property
    def lower(self) -> IntArray:
        """The smallest value of each variable."""
        return self.values[self.offsets[:-1]]

    @cached_property
    def upper(self) -> IntArray:
        """The largest value of each variable."""
        return self.values[self.offsets[1:] - 1]

    def literals(self, variables: IntArray) -> tuple[IntArray, IntArray]:
        """Every literal of the listed variables: the position in the list, and the literal."""
        CELLS.check(self.sizes[variables].sum(), "The model")
        row, place = spread(self.sizes[variables])
        return row, self.offsets[variables][row] + place

    def literal(self, variables: ArrayLike, values: ArrayLike) -> IntArray:
        """The literal of each variable and value, or -1 where the value is not in the domain."""
        variable, value = np.broadcast_arrays(variables, values)
        shape, variable, value = variable.shape, variable.reshape(-1), value.reshape(-1)
        if not len(self.values):
            return np.full(shape, -1, dtype=np.int64)
        begin, end = self.offsets[variable], self.offsets[variable + 1]
        # This guess is right in a domain without holes, and never too low in one with holes.
        smallest = self.values[np.minimum(begin, len(self.values) - 1)]
        found = np.minimum(begin + np.maximum(value - smallest, 0), end - 1)
        unsure = np.flatnonzero((self.values[found] > value) & (found > begin))
        low, high, wanted = begin[unsure], found[unsure], value[unsure]
        while (low < high).any():
            middle = (low + high) // 2
            below = self.values[middle] < wanted
            low, high = np.where(below, middle + 1, low), np.where(below, high, middle)
        found[unsure] = low
        return np.where((found >= begin) & (self.values[found] == value), found, -1).reshape(shape)

    def alike(self, variables: IntArray) -> bool:
        """Whether the listed variables all have the same domain."""
        if not len(variables):
            return True
        model = self[variables[0]]
        if (self.sizes[variables] != len(model)).any():
            return False
        values = self.values[self.literals(variables)[1]]
        return bool((values.reshape(len(variables), len(model)) == model).all())

    def nearest(self, values: IntArray) -> IntArray:
        """For each variable, the value of its domain that is closest to the given one."""
        if not len(self):
            return values
        distance = np.abs(self.values - values[self.variable])
        closest = distance == np.minimum.reduceat(distance, self.offsets[:-1])[self.variable]
        nearest = np.empty_like(values)
        nearest[self.variable[closest]] = self.values[closest]
        return nearest

    def extended(self, sizes: IntArray, values: IntArray) -> Domains:
        """These domains followed by new ones."""
        offsets = np.concatenate([self.offsets[:-1], self.offsets[-1] + offsets_of(sizes)])
        CELLS.check(offsets[-1], "The model")
        return Domains(offsets, np.concatenate([self.values, values]))

    def restricted(self, keep: BoolArray) -> Domains:
        """The same variables with only the literals marked in `keep`."""
        return Domains(offsets_of(keep)[self.offsets], self.values[keep])


def intervals(lower: IntArray, upper: IntArray, subject: str) -> tuple[IntArray, IntArray]:
    """The sizes and the values of the domains from `lower` to `upper`, both included."""
    check_magnitude(np.concatenate([lower, upper]), subject)
    sizes = np.maximum(upper - lower + 1, 0)
    DOMAIN_SIZE.check(sizes.max(initial=0), subject)
    CELLS.check(sizes.sum(), subject)
    row, place = spread(sizes)
    return sizes, lower[row] + place


def check_magnitude(values: IntArray, subject: str) -> None:
    """Refuse values so large that sums of them would lose digits as floats."""
    if ((values > LARGEST_VALUE) | (values < -LARGEST_VALUE)).any():
        raise ModelError(f"{subject} has values beyond ±2^40. Use a coarser unit.")


@dataclass(frozen=True, eq=False)
class Assignment:
    """One value from its domain for every variable."""

    domains: Domains
    values: IntArray

    @cached_property
    def literals(self) -> IntArray:
        """The literal that each variable takes."""
        return self.domains.literal(np.arange(len(self.domains)), self.values)

    @cached_property
    def places(self) -> IntArray:
        """The rank of each variable's value in its domain."""
        return self.literals - self.domains.offsets[:-1]

    @cached_property
    def taken(self) -> BoolArray:
        """Whether each literal is true."""
        return self.domains.values == self.values[self.domains.variable]
