"""Rows for `AllowedPairs`: sets of literals of which at most one is true."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array, vstack

from skyopt.arrays import BoolArray, IntArray, group_numbers
from skyopt.blocks import AllowedPairs, Domains, NormalForm
from skyopt.linear.program import Program, distinct_rows, terms_of

# Comparing every two values of a variable is worth its time and memory up to this many values.
_MOST_VALUES = 500


def add_allowed_pairs(program: Program, tables: AllowedPairs) -> None:
    """Add a row for each value in each table, as large as the table allows."""
    domains = program.domains
    heights, widths = domains.sizes[tables.first], domains.sizes[tables.second]
    count, shape = group_numbers(heights, widths)
    parts = []
    for alike in np.split(np.argsort(shape), np.cumsum(np.bincount(shape, minlength=count))[:-1]):
        height, width = heights[alike[0]], widths[alike[0]]
        ours = domains.offsets[tables.first[alike], None] + np.arange(height)
        theirs = domains.offsets[tables.second[alike], None] + np.arange(width)
        cells = tables.cells[tables.offsets[alike, None] + np.arange(height * width)]
        barred = ~cells.reshape(-1, height, width)
        barred &= program.alive[ours][:, :, None] & program.alive[theirs][:, None, :]
        parts.append(_exclusions(program, barred, ours, theirs))
        parts.append(_exclusions(program, barred.transpose(0, 2, 1), theirs, ours))
        program.reserve(sum(part.nnz for part in parts))
    rows = distinct_rows(vstack(parts, format="csr"))
    program.add(rows.shape[0], terms_of(rows), upper=1)


def _exclusions(program: Program, barred: BoolArray, ours: IntArray, theirs: IntArray) -> csr_array:
    """For each of our values: the partners that it bars, and all our values that bar them too."""
    partners = barred.sum(axis=2)
    table, value = np.nonzero(partners)
    program.reserve(partners.sum())
    row, partner = np.nonzero(barred[table, value])
    peer_row, peer = np.arange(len(table)), value
    if ours.shape[1] <= min(_MOST_VALUES, 10 * theirs.shape[1]):
        numbers = barred.astype(np.float32)
        shared = (numbers @ numbers.transpose(0, 2, 1))[table, value]
        peer_row, peer = np.nonzero(shared == partners[table, value, None])
    return program.gather(
        len(table),
        (row, theirs[table[row], partner], 1),
        (peer_row, ours[table[peer_row], peer], 1),
    )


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
