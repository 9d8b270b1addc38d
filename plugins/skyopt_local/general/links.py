"""Constraints and costs in two variables, as links: pairs of literals that cost when both hold."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from skyopt.arrays import Array, FloatArray, IntArray, offsets_of
from skyopt.blocks import AllowedPairs, Block, Domains, EqualCost, NotEqual, PairCost
from skyopt.limits import Limit
from skyopt_local.jit import kernel

LINKS = Limit("SKYOPT_MAX_LINKS", 50_000_000, "pairs of values that conflict or cost")
_SLICE = 200_000
"""Equalities are expanded this many literals at a time, which bounds the temporary arrays."""


class Links(NamedTuple):
    """Both directions of every link. Those of a literal start at ``literal * tiers + tier``."""

    offsets: IntArray
    other: Array
    cost: FloatArray


def build_links(domains: Domains, tiers: Sequence[Sequence[Block]]) -> Links:
    """The links of these blocks. A table's least cell is left to the tier's constant."""
    parts = []
    lengths = np.zeros((len(domains.values), len(tiers)), dtype=np.int64)
    count = 0
    for tier, blocks in enumerate(tiers):
        for block in blocks:
            for ours, theirs, cost in _pairs(block, domains):
                count += len(ours)
                LINKS.check(count, "For backend 'local', the model")
                np.add.at(lengths[:, tier], np.concatenate([ours, theirs]), 1)
                parts.append((tier, ours.astype(np.int32), theirs.astype(np.int32), cost))
    offsets = offsets_of(lengths.reshape(-1))
    links = Links(offsets, np.empty(2 * count, np.int32), np.empty(2 * count))
    free = offsets[:-1].reshape(lengths.shape).copy()
    for part in parts:
        _place(links, free, *part)
    return links


def _pairs(block: Block, domains: Domains) -> Iterator[tuple[IntArray, IntArray, FloatArray]]:
    if isinstance(block, NotEqual | EqualCost):
        weight = block.weight if isinstance(block, EqualCost) else np.ones(len(block))
        length = max(_SLICE // int(domains.sizes[block.first].mean()), 1)
        for begin in range(0, len(block), length):
            rows = slice(begin, begin + length)
            row, ours, theirs = NotEqual(block.first[rows], block.second[rows]).matches(domains)
            shared = theirs >= 0
            yield ours[shared], theirs[shared], weight[rows][row[shared]].astype(float)
    elif isinstance(block, AllowedPairs | PairCost):
        row, ours, theirs = block.literals(domains)
        cost = block.cells - block.least()[row] if isinstance(block, PairCost) else ~block.cells
        yield ours[cost > 0], theirs[cost > 0], cost[cost > 0].astype(float)


@kernel
def _place(
    links: Links, free: IntArray, tier: int, ours: Array, theirs: Array, cost: FloatArray
) -> None:
    for pair in range(len(cost)):
        for literal, other in ((ours[pair], theirs[pair]), (theirs[pair], ours[pair])):
            link = free[literal, tier]
            free[literal, tier] += 1
            links.other[link] = other
            links.cost[link] = cost[pair]
