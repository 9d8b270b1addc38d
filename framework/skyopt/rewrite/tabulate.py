"""Turn an expression in one or two variables into tables, by evaluating it on every value."""

import itertools

import numpy as np

from skyopt.arrays import Array, IntArray, offsets_of
from skyopt.blocks import Tables
from skyopt.errors import ModelError
from skyopt.model.domains import Domains
from skyopt.model.expression import Expression
from skyopt.model.limits import CELLS
from skyopt.rewrite.structure import scope

# Evaluation copies each operand for every cell, so it goes by batches of this many copies.
_BATCH = 1 << 20


def tabulate(node: Expression, domains: Domains) -> Tables:
    """A table for each element of a one-dimensional expression in one or two variables."""
    variables = scope(node)
    if not variables:
        raise ModelError("A look-up can have at most two indices that depend on variables.")
    first, second = variables[0], variables[-1]
    widths = np.where(first == second, 1, domains.sizes[second])
    lengths = domains.sizes[first] * widths
    offsets = offsets_of(lengths)
    CELLS.check(offsets[-1], "An expression in two variables")

    def batch(begin: int, end: int) -> Array:
        """The cells from `begin` up to `end`, which may lie within one large table."""
        low, high = np.searchsorted(offsets, [begin, end - 1], "right") - 1
        shares: IntArray = np.diff(offsets[low : high + 2].clip(begin, end))
        element = np.repeat(np.arange(low, high + 1), shares)
        ours, theirs = np.divmod(np.arange(begin, end) - offsets[element], widths[element])
        own = first[element]
        own_value = domains.values[domains.offsets[own] + ours]
        other_value = domains.values[domains.offsets[second[element]] + theirs]

        def read(indices: IntArray) -> IntArray:
            return np.where(indices == own, own_value, other_value)

        return node._gather(element)._compute(read)

    edges = [*range(0, offsets[-1], max(_BATCH // node._width, 1)), offsets[-1]]
    cells = np.concatenate([batch(begin, end) for begin, end in itertools.pairwise(edges)])
    return Tables(first, np.where(first == second, -1, second), offsets, cells)
