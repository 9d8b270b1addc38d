"""Rows for `PairCost`: a symbol for each pair of values, whose sums are the literals."""

from __future__ import annotations

import numpy as np

from skyopt.blocks import NormalForm, PairCost
from skyopt.linear.allowed_pairs import is_barred, pair_keys
from skyopt.linear.program import Program


def add_pair_cost(program: Program, level: int, cost: PairCost, form: NormalForm) -> None:
    """Charge each cell to its symbol. Tables on the same two variables share theirs."""
    program.reserve(2 * len(cost.cells))
    domains, count, width = program.domains, len(program.domains), len(program.domains.values)
    _, ours, theirs = cost.literals(domains)
    possible = program.alive[ours] & program.alive[theirs] & ~is_barred(form, ours, theirs)
    keys, which = np.unique(pair_keys(domains, ours, theirs)[possible], return_inverse=True)
    sides = np.stack(np.divmod(keys, width))
    both = program.symbols(program.start[sides].prod(axis=0))
    program.charge(level, both[which], cost.cells[possible])

    # A row for each literal and each variable that it shares a table with.
    ends = np.stack([cost.first, cost.second])
    partner, own = np.divmod(np.unique(ends * count + ends[::-1]), count)
    position, literal = program.literals(own)
    margins = partner[position] * width + literal
    row = np.searchsorted(margins, domains.variable[sides[::-1]] * width + sides)
    terms = (row[0], both, 1), (row[1], both, 1), (np.arange(len(literal)), literal, -1)
    program.add(len(literal), *terms, lower=0, upper=0)
