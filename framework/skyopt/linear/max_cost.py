"""Rows for `MaxCost`."""

from __future__ import annotations

import numpy as np

from skyopt.arrays import group_numbers
from skyopt.blocks import MaxCost, NormalForm
from skyopt.linear.pair_cost import cell_symbols
from skyopt.linear.program import Program, largest_by


def add_max_cost(program: Program, level: int, cost: MaxCost, form: NormalForm) -> None:
    """Charge each group its base, and a symbol that no term's excess over the base passes."""
    program.constants[level] += cost.base.sum()
    symbol = cell_symbols(program, cost.terms, form)
    term = cost.terms.literals(program.domains)[0]
    height = cost.terms.cells - cost.base[cost.group[term]]
    kept = (symbol >= 0) & (height > 0)
    symbol, term, height = symbol[kept], term[kept], height[kept]
    group = cost.group[term]
    excess = program.symbols(
        largest_by(group, height * program.start[symbol], len(cost)),
        largest_by(group, height, len(cost)),
    )
    program.charge(level, excess, 1)
    row = np.arange(len(cost.group))
    program.add(len(row), (term, symbol, height), (row, excess[cost.group], -1), upper=0)
