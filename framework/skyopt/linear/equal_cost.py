"""Rows for `EqualCost`: pairs that pay for being equal, and pairs that pay for differing."""

from __future__ import annotations

import numpy as np

from skyopt.arrays import FloatArray, IntArray, pairs_within, spread
from skyopt.blocks import EqualCost
from skyopt.linear.cliques import cover
from skyopt.linear.distinct import rows_by_value
from skyopt.linear.program import Program, terms_of


def add_equal_cost(program: Program, level: int, cost: EqualCost) -> None:
    """Charge each pair of variables once, with the sum of its weights."""
    count = len(program.domains)
    ends = np.sort([cost.first, cost.second], axis=0)
    keys, pair = np.unique(ends[0] * count + ends[1], return_inverse=True)
    ends, weight = np.stack(np.divmod(keys, count)), np.bincount(pair, cost.weight).astype(float)
    _charge_clashes(program, level, ends[:, weight > 0], weight[weight > 0])
    _charge_cut(program, level, ends[:, weight < 0], -weight[weight < 0])


def _matches(program: Program, ends: IntArray) -> tuple[IntArray, IntArray, IntArray]:
    """For every value of a first variable: its pair, its literal, and the second's or -1."""
    pair, ours = program.literals(ends[0])
    return pair, ours, program.literal(ends[1, pair], program.domains.values[ours])


def _charge_clashes(program: Program, level: int, ends: IntArray, weight: FloatArray) -> None:
    clash = program.symbols(program.values[ends[0]] == program.values[ends[1]])
    program.charge(level, clash, weight)
    pair, ours, theirs = _matches(program, ends)
    pair, ours, theirs = (column[theirs >= 0] for column in (pair, ours, theirs))
    row = np.arange(len(pair))
    program.add(len(row), (row, ours, 1), (row, theirs, 1), (row, clash[pair], -1), upper=1)
    _add_crowding(program, ends, clash)


def _add_crowding(program: Program, ends: IntArray, clash: IntArray) -> None:
    """In a clique, each member after the first to take a value makes at least one more clash.

    Without these rows, variables that are spread over two values each would never clash.
    """
    count = len(program.domains)
    cliques = cover(count, ends)
    sizes = np.diff(cliques.offsets)
    owner, rows = rows_by_value(program, cliques)
    kept = (sizes[owner] > 2) & (np.diff(rows.indptr) > 1)
    owner, rows = owner[kept], rows[kept]
    extra = program.symbols(
        np.maximum(rows @ program.start[: rows.shape[1]] - 1, 0), np.diff(rows.indptr) - 1
    )
    program.add(len(extra), terms_of(rows), (np.arange(len(extra)), extra, -1), upper=1)
    earlier, later = pairs_within(cliques.offsets)
    inside = np.sort([cliques.members[earlier], cliques.members[later]], axis=0)
    pair = np.searchsorted(ends[0] * count + ends[1], inside[0] * count + inside[1])
    clashes = (spread(sizes)[0][later], clash[pair], -1)
    program.add(len(sizes), (owner, extra, 1), clashes, upper=0)


def _charge_cut(program: Program, level: int, ends: IntArray, weight: FloatArray) -> None:
    """A pair differs by the sum, over the values, of what the first has and the second lacks."""
    program.constants[level] -= weight.sum()
    pair, ours, theirs = _matches(program, ends)
    program.charge(level, ours[theirs < 0], weight[pair[theirs < 0]])
    pair, ours, theirs = (column[theirs >= 0] for column in (pair, ours, theirs))
    apart = program.symbols(program.start[ours] > program.start[theirs])
    program.charge(level, apart, weight[pair])
    row = np.arange(len(pair))
    program.add(len(row), (row, ours, 1), (row, theirs, -1), (row, apart, -1), upper=0)
