"""Sums of maxima in CP-SAT.

Where one variable, the *pivot*, is in every term of a group, each of its values pays at once
what it is certain to cost. One integer for the group then pays only the excess over that.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from skyopt.arrays import BoolArray, IntArray
from skyopt.blocks import AllowedPairs, NormalForm
from skyopt_cpsat.variables import Encoding

Term = tuple[int, int, IntArray]
"""Two variables, the second perhaps -1, and a cost for each pair of places; -1 if impossible."""


class Maxima:
    """Writes the groups of one model, leaving out the pairs of values that no solution has."""

    def __init__(self, encoding: Encoding, form: NormalForm):
        self.encoding = encoding
        self._allowed: dict[tuple[int, int], list[BoolArray]] = defaultdict(list)
        for tables in form.blocks(AllowedPairs):
            for first, second, cells in tables.each(form.domains):
                self._allowed[first, second].append(cells)
                self._allowed[second, first].append(cells.T)

    def term(self, first: int, second: int, cells: IntArray, base: int) -> Term:
        """How far one table of whole costs rises above its group's base."""
        possible = self.encoding.alive_of(first)[:, None]
        if second >= 0:
            possible = possible & self.encoding.alive_of(second)
        for allowed in self._allowed.get((first, second), ()):
            possible = possible & allowed
        return first, second, np.where(possible, np.maximum(cells - base, 0), -1)

    def charges(self, terms: list[Term]) -> Iterator[tuple[int, int]]:
        """The CP-SAT variables and coefficients whose least sum is the largest of the terms."""
        encoding = self.encoding
        common = set.intersection(*({first, second} for first, second, _ in terms)) - {-1}
        if common:
            pivot = min(common)
            terms = [(a, b, cells) if a == pivot else (b, a, cells.T) for a, b, cells in terms]
            certain = np.max([_cheapest(cells) for _, _, cells in terms], axis=0)
            yield from zip(encoding.booleans_of(pivot).tolist(), certain.tolist(), strict=True)
            terms = [(a, b, np.maximum(cells - certain[:, None], 0)) for a, b, cells in terms]
        excess = encoding.fresh(0, max(0, *(int(cells.max()) for _, _, cells in terms)))
        yield excess, 1
        for first, second, cells in terms:
            ours = encoding.booleans_of(first)
            cheapest = _cheapest(cells)
            self._at_least(excess, ours, cheapest)
            for place in np.flatnonzero(cells.max(axis=1) > cheapest):
                self._at_least(excess, encoding.booleans_of(second), cells[place], int(ours[place]))

    def _at_least(self, index: int, booleans: IntArray, heights: IntArray, *only_if: int) -> None:
        used = heights > 0
        if used.any():
            indices, weights = booleans[used].tolist(), heights[used].tolist()
            self.encoding.linear([*indices, index], [*weights, -1], upper=0, only_if=only_if)


def _cheapest(cells: IntArray) -> IntArray:
    """The least cell that is not negative in each line, or 0 if there is none."""
    return np.maximum(np.where(cells >= 0, cells, cells.max(axis=1, keepdims=True)).min(axis=1), 0)
