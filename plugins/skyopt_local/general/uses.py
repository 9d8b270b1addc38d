"""`DistinctCost`: a fee for each value that some variable of a list takes."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skyopt.arrays import Array, FloatArray, IntArray, offsets_of
from skyopt.blocks import Block, DistinctCost, Domains
from skyopt_local.jit import inline

_FEE = np.dtype([("tier", np.int64), ("amount", np.float64)])


class Uses(NamedTuple):
    """The fees that each literal incurs, by their index in `fees`."""

    offsets: IntArray
    incurred: IntArray
    fees: Array


def build_uses(domains: Domains, tiers: Sequence[Sequence[Block]]) -> Uses:
    """A fee for each block and value."""
    literals, incurred = [np.zeros(0, dtype=np.int64)], [np.zeros(0, dtype=np.int64)]
    fees: list[tuple[int, float]] = []
    for tier, blocks in enumerate(tiers):
        for block in blocks:
            if isinstance(block, DistinctCost):
                literals.append(domains.literals(np.unique(block.variables))[1])
                values, rank = np.unique(domains.values[literals[-1]], return_inverse=True)
                incurred.append(len(fees) + rank)
                fees += [(tier, block.weight)] * len(values)
    literal = np.concatenate(literals)
    return Uses(
        offsets_of(np.bincount(literal, minlength=len(domains.values))),
        np.concatenate(incurred)[np.argsort(literal, kind="stable")],
        np.array(fees, dtype=_FEE),
    )


@inline
def _one_more(others: int, herding: float) -> float:
    """The share of a fee that one more user adds."""
    return 1.0 if others == 0 else herding / math.sqrt(others)


@inline
def ask_uses(
    uses: Uses, users: Array, old: int, new: int, herding: float, change: FloatArray
) -> None:
    """Add to `change` what it would cost to replace literal `old` by `new`.

    The true cost is flat until a value's last user leaves. With `herding`, a value seems the
    cheaper the more users it has, which drains the values that have few.
    """
    for fee in uses.incurred[uses.offsets[old] : uses.offsets[old + 1]]:
        change[uses.fees[fee].tier] -= uses.fees[fee].amount * _one_more(users[fee] - 1, herding)
    for fee in uses.incurred[uses.offsets[new] : uses.offsets[new + 1]]:
        change[uses.fees[fee].tier] += uses.fees[fee].amount * _one_more(users[fee], herding)


@inline
def count_use(uses: Uses, users: Array, literal: int, sign: int, totals: FloatArray) -> None:
    """Count a literal in (`sign` 1) or out (-1)."""
    for fee in uses.incurred[uses.offsets[literal] : uses.offsets[literal + 1]]:
        if min(users[fee], users[fee] + sign) == 0:
            totals[uses.fees[fee].tier] += sign * uses.fees[fee].amount
        users[fee] += sign
