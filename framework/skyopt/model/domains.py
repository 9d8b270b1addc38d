"""The values that each variable may take, and an assignment of one to each."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from skyopt.arrays import BoolArray, IntArray, offsets_of, spread
from skyopt.model.limits import CELLS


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

    def nearest(self, values: IntArray) -> IntArray:
        """For each variable, the value of its domain that is closest to the given one."""
        if not len(self):
            return values
        distance = np.abs(self.values - values[self.variable])
        closest = distance == np.minimum.reduceat(distance, self.offsets[:-1])[self.variable]
        nearest = np.empty_like(values)
        nearest[self.variable[closest]] = self.values[closest]
        return nearest

    def restricted(self, keep: BoolArray) -> Domains:
        """The same variables with only the literals marked in `keep`."""
        return Domains(offsets_of(keep)[self.offsets], self.values[keep])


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


def joined(first: Domains, second: Domains) -> Domains:
    """The variables of both, the second's numbered after the first's."""
    offsets = np.concatenate([first.offsets[:-1], first.offsets[-1] + second.offsets])
    CELLS.check(offsets[-1], "The model")
    return Domains(offsets, np.concatenate([first.values, second.values]))


def are_alike(domains: Domains, variables: IntArray) -> bool:
    """Whether the listed variables all have the same domain."""
    if not len(variables):
        return True
    model = domains[variables[0]]
    if (domains.sizes[variables] != len(model)).any():
        return False
    values = domains.values[domains.literals(variables)[1]]
    return bool((values.reshape(len(variables), len(model)) == model).all())
