"""Rows for `AllowedPairs`: sets of literals of which at most one is true."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array, vstack

from skyopt.arrays import BoolArray, IntArray, group_numbers, offsets_of, pairs_within, spread
from skyopt.blocks import AllowedPairs, Domains, NormalForm
from skyopt.linear.cliques import cover
from skyopt.linear.program import Program, distinct_rows, terms_of

# Up to this many edges, the graph of the literals that exclude each other is covered by cliques.
_MOST_EDGES = 500_000
# A cover can do with few cliques where nearly everything is barred, and would be weak there.
_NEARLY_ALL = 0.75
# Comparing every two values of a variable is worth its time and memory up to this many values.
_MOST_VALUES = 500


def add_allowed_pairs(program: Program, tables: AllowedPairs) -> None:
    """Add cliques across tables if there are few enough cells, and rows within single tables."""
    sizes = program.live.sizes[np.union1d(tables.first, tables.second)]
    is_small = (~tables.cells).sum() + (sizes * (sizes - 1) // 2).sum() <= _MOST_EDGES
    parts = [_cliques(program, tables)] if is_small else []
    for barred, ours, theirs in _by_shape(program, tables):
        parts.append(_exclusions(program, barred, ours, theirs, _NEARLY_ALL if is_small else 0))
        program.reserve(sum(part.nnz for part in parts))
    rows = distinct_rows(vstack(parts, format="csr"))
    program.add(rows.shape[0], terms_of(rows), upper=1)


def _cliques(program: Program, tables: AllowedPairs) -> csr_array:
    barred = np.stack(tables.literals(program.domains)[1:])[:, ~tables.cells]
    position, literal = program.literals(np.union1d(tables.first, tables.second))
    siblings = literal[np.stack(pairs_within(offsets_of(np.bincount(position))))]
    cliques = cover(len(program.alive), barred[:, program.alive[barred].all(axis=0)], siblings)
    sizes = np.diff(cliques.offsets)
    return program.gather(len(sizes), (spread(sizes)[0], cliques.members, 1))


def _by_shape(
    program: Program, tables: AllowedPairs
) -> Iterator[tuple[BoolArray, IntArray, IntArray]]:
    """Stacks of tables of one shape, each way round: what is barred, and each side's literals."""
    domains = program.domains
    heights, widths = domains.sizes[tables.first], domains.sizes[tables.second]
    shape = group_numbers(heights, widths)[1]
    for alike in np.split(np.argsort(shape, kind="stable"), np.cumsum(np.bincount(shape))[:-1]):
        height, width = heights[alike[0]], widths[alike[0]]
        ours = domains.offsets[tables.first[alike], None] + np.arange(height)
        theirs = domains.offsets[tables.second[alike], None] + np.arange(width)
        cells = tables.cells[tables.offsets[alike, None] + np.arange(height * width)]
        barred = ~cells.reshape(-1, height, width)
        barred &= program.alive[ours][:, :, None] & program.alive[theirs][:, None, :]
        yield barred, ours, theirs
        yield barred.transpose(0, 2, 1), theirs, ours


def _exclusions(
    program: Program, barred: BoolArray, ours: IntArray, theirs: IntArray, share: float
) -> csr_array:
    """For each value that bars over this share of its partners: those, and all that bar them."""
    partners = barred.sum(axis=2)
    table, value = np.nonzero(partners > share * program.alive[theirs].sum(axis=1, keepdims=True))
    program.reserve(partners[table, value].sum())
    row, partner = np.nonzero(barred[table, value])
    peer_row, peer = np.arange(len(table)), value
    if ours.shape[1] <= min(_MOST_VALUES, 10 * theirs.shape[1]):
        numbers = barred.astype(np.float32)
        shared = (numbers @ numbers.transpose(0, 2, 1))[table, value]
        peer_row, peer = np.nonzero(shared == partners[table, value, None])
    peers = (peer_row, ours[table[peer_row], peer], 1)
    return program.gather(len(table), (row, theirs[table[row], partner], 1), peers)


def is_barred(form: NormalForm, ours: IntArray, theirs: IntArray) -> BoolArray:
    """Which of these pairs of literals some table of the form forbids."""
    barred = np.zeros(len(ours), dtype=bool)
    for tables in form.blocks(AllowedPairs):
        _, first, second = (column[~tables.cells] for column in tables.literals(form.domains))
        keys = pair_keys(form.domains, first, second)
        barred |= np.isin(pair_keys(form.domains, ours, theirs), keys)
    return barred & (theirs >= 0)


def pair_keys(domains: Domains, ours: IntArray, theirs: IntArray) -> IntArray:
    """A number for each unordered pair of literals."""
    return np.minimum(ours, theirs) * len(domains.values) + np.maximum(ours, theirs)
