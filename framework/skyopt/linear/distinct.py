"""Rows for `NotEqual`, `AllDifferent` and `DistinctCost`.

Variables that differ pairwise form a clique, and at most one of them takes each value. Where
values are paid for, that one becomes the 0-1 symbol "this value is in use".
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from skyopt.arrays import IntArray, group_numbers, offsets_of, pairs_within, spread
from skyopt.blocks import AllDifferent, DistinctCost, NormalForm, NotEqual
from skyopt.linear.cliques import Cliques, cover
from skyopt.linear.program import Program, distinct_rows, terms_of

# Past this many pairs, the lists are not used to enlarge the cliques of other pairs.
_MOST_PAIRS = 3_000_000


def add_differences(program: Program, form: NormalForm) -> None:
    """Add the rows of all three kinds."""
    rows = rows_by_value(program, _cliques(form))[1]
    rows = distinct_rows(rows[rows.sum(axis=1) > 1])
    lengths, by_literal = np.diff(rows.indptr), rows.T.tocsr()
    is_written = np.zeros(len(lengths), dtype=bool)
    for number, level in enumerate(form.objective):
        for cost in level.costs:
            if isinstance(cost, DistinctCost):
                used, row, counted = _add_usage(program, cost, by_literal)
                program.charge(number, used, cost.weight)
                is_written[row] |= counted == lengths[row]
                if form.interchangeable is not None and np.array_equal(
                    np.unique(cost.variables), np.unique(form.interchangeable)
                ):
                    step = np.arange(len(used) - 1)
                    program.add(len(step), (step, used[:-1], 1), (step, used[1:], -1), lower=0)
    program.add(int((~is_written).sum()), terms_of(rows[~is_written]), upper=1)


def rows_by_value(program: Program, cliques: Cliques) -> tuple[IntArray, csr_array]:
    """For each clique and value: the clique, and a row that counts its members with that value."""
    position, literal = program.literals(cliques.members)
    clique = spread(np.diff(cliques.offsets))[0][position]
    count, row = group_numbers(clique, program.domains.values[literal])
    owner = np.empty(count, dtype=np.int64)
    owner[row] = clique
    return owner, program.gather(count, (row, literal, 1))


def _cliques(form: NormalForm) -> Cliques:
    """The lists, and cliques that hold the other pairs."""
    parts = [Cliques(lists.offsets, lists.variables) for lists in form.blocks(AllDifferent)]
    lists = _joined(parts)
    sizes = np.diff(lists.offsets)
    for pairs in form.blocks(NotEqual):
        free = None
        if (sizes * (sizes - 1) // 2).sum() <= _MOST_PAIRS:
            free = lists.members[np.stack(pairs_within(lists.offsets))]
            free = free[:, free[0] != free[1]]
        parts.append(cover(len(form.domains), np.stack([pairs.first, pairs.second]), free))
    return _joined(parts)


def _joined(parts: list[Cliques]) -> Cliques:
    nothing = np.zeros(0, dtype=np.int64)
    sizes = np.concatenate([nothing, *(np.diff(part.offsets) for part in parts)])
    return Cliques(offsets_of(sizes), np.concatenate([nothing, *(part.members for part in parts)]))


def _add_usage(
    program: Program, cost: DistinctCost, by_literal: csr_array
) -> tuple[IntArray, IntArray, IntArray]:
    """A symbol for each value, in order; the clique rows that it caps; their counted literals."""
    literal = program.literals(np.unique(cost.variables))[1]
    names, name = np.unique(program.domains.values[literal], return_inverse=True)
    used = program.symbols(np.isin(names, program.values[cost.variables]), integer=True)
    member, clique_row, coefficient = terms_of(by_literal[literal])
    capped, first, row, counted = np.unique(
        clique_row, return_index=True, return_inverse=True, return_counts=True
    )
    cap = (np.arange(len(capped)), used[name[member[first]]], -1)
    program.add(len(capped), (row, literal[member], coefficient), cap, upper=0)
    alone = np.flatnonzero(np.bincount(member, minlength=len(literal)) == 0)
    row = np.arange(len(alone))
    program.add(len(row), (row, literal[alone], 1), (row, used[name[alone]], -1), upper=0)
    return used, capped, counted
