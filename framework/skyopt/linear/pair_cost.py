"""Rows for `PairCost`: a symbol for each pair of values, whose sums are the literals."""

from __future__ import annotations

import numpy as np

from skyopt.arrays import IntArray
from skyopt.blocks import NormalForm, PairCost, Tables
from skyopt.linear.allowed_pairs import is_barred, pair_keys
from skyopt.linear.program import Program


def add_pair_cost(program: Program, level: int, cost: PairCost, form: NormalForm) -> None:
    """Charge each cell to the symbol that selects it."""
    program.charge(level, cell_symbols(program, cost, form), cost.cells)


def cell_symbols(program: Program, tables: Tables, form: NormalForm) -> IntArray:
    """For each cell, a symbol that is 1 when it is selected; -1 if it never is."""
    program.reserve(len(tables.cells))
    domains, count = program.domains, len(program.domains)
    _, ours, theirs = tables.literals(domains)
    symbol = np.where((theirs < 0) & program.alive[ours], ours, -1)
    paired = (theirs >= 0) & program.alive[ours] & program.alive[theirs]
    paired &= ~is_barred(form, ours, theirs)
    keys, which = np.unique(pair_keys(domains, ours[paired], theirs[paired]), return_inverse=True)
    sides = np.stack(np.divmod(keys, len(domains.values)))
    both = program.symbols(program.start[sides].prod(axis=0))
    symbol[paired] = both[which]

    ends = np.stack([tables.first, tables.second])[:, tables.second >= 0]
    partner, own = np.divmod(np.unique(ends * count + ends[::-1]), count)
    position, literal = program.literals(own)
    margins = partner[position] * len(domains.values) + literal
    row = np.searchsorted(margins, domains.variable[sides[::-1]] * len(domains.values) + sides)
    terms = (row[0], both, 1), (row[1], both, 1), (np.arange(len(literal)), literal, -1)
    program.add(len(literal), *terms, lower=0, upper=0)
    return symbol
