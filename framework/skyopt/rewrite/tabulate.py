"""Turn an expression in one or two variables into tables, by evaluating it on every value."""

import itertools

import numpy as np

from skyopt.arrays import Array, IntArray, offsets_of, spread
from skyopt.blocks import Tables
from skyopt.errors import ModelError
from skyopt.model.domains import CELLS, Domains
from skyopt.model.expression import Expression
from skyopt.rewrite.structure import scope

# Evaluation copies each operand for every cell, so it goes by batches of about this many.
_BATCH = 1 << 18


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
        element, place = spread(lengths[begin:end])
        element += begin
        ours, theirs = np.divmod(place, widths[element])
        own = first[element]
        own_value = domains.values[domains.offsets[own] + ours]
        other_value = domains.values[domains.offsets[second[element]] + theirs]

        def read(indices: IntArray) -> IntArray:
            return np.where(indices == own, own_value, other_value)

        return node._gather(element)._compute(read)

    cuts = np.searchsorted(offsets, np.arange(0, offsets[-1], _BATCH))
    edges = np.unique([0, *cuts, node.size])
    cells = np.concatenate([batch(begin, end) for begin, end in itertools.pairwise(edges)])
    return Tables(first, np.where(first == second, -1, second), offsets, cells)
