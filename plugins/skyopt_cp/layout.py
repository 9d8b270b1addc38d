"""Which bit of a domain stands for which value."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from skyopt import blocks
from skyopt.arrays import Array, IntArray, group_numbers, offsets_of
from skyopt_cp.bitsets import mask_of
from skyopt_cp.groups import Groups

_PAIRS = (blocks.NotEqual, blocks.Equal, blocks.EqualCost)
_LISTS = (blocks.AllDifferent, blocks.Contiguous, blocks.MinRunWeight)
_WHOLES = (blocks.BinLoad, blocks.Connected, blocks.DistinctCost)


class Layout:
    """Variables whose values are compared share an alphabet, so equal values are equal bits.

    Attributes
    ----------
    alphabet
        For each variable, the value of each bit, in increasing order.
    bit
        The bit of each literal.
    bits, full
        For each variable, the bits of its domain: as a list, and as a set.
    """

    def __init__(self, form: blocks.NormalForm, poll: Callable[[], None]):
        domains, compared = form.domains, Groups()
        for variables in _compared(form):
            poll()
            compared.join(variables)
        leader = np.array([compared.leader(v) for v in range(len(domains))], dtype=np.int64)
        owner = leader[domains.variable]
        count, letter = group_numbers(owner, domains.values)
        values, owners = np.empty((2, count), dtype=np.int64)
        values[letter], owners[letter] = domains.values, owner
        offsets = offsets_of(np.bincount(owners, minlength=len(domains)))
        alphabets = ragged(values, offsets)
        self.alphabet = [alphabets[each] for each in leader.tolist()]
        self.bit: IntArray = letter - offsets[owner]
        self.bits = ragged(self.bit, domains.offsets)
        self.full = [mask_of(bits) for bits in self.bits]


def ragged(entries: Array, offsets: IntArray) -> list[list[int]]:
    """Rows laid end to end, as lists."""
    flat = entries.tolist()
    return [flat[begin:end] for begin, end in pairwise(offsets.tolist())]


def adjacent(first: IntArray, second: IntArray, count: int) -> list[list[int]]:
    """For each of `count` vertices, the distinct ones that an edge joins it to."""
    arcs = np.sort(np.concatenate([first * count + second, second * count + first]))
    tail, head = np.divmod(arcs[np.diff(arcs, prepend=-1) > 0], count)
    return ragged(head, offsets_of(np.bincount(tail, minlength=count)))


def _compared(form: blocks.NormalForm) -> Iterator[list[int]]:
    if form.interchangeable is not None:
        yield form.interchangeable.tolist()
    for block in (*form.constraints, *(cost for level in form.objective for cost in level.costs)):
        if isinstance(block, _PAIRS):
            for variable, others in enumerate(
                adjacent(block.first, block.second, len(form.domains))
            ):
                yield [variable, *others]
        elif isinstance(block, _LISTS):
            yield from ragged(block.variables, block.offsets)
        elif isinstance(block, _WHOLES):
            yield block.variables.tolist()
