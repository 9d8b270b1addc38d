"""The arithmetic of ragged arrays agrees with plain loops, on empty input too."""

import itertools

import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from skyopt.arrays import components, group_numbers, offsets_of, pairs_within, run_starts, spread

PAIRS = st.lists(st.tuples(st.integers(-2, 2), st.integers(-2, 2)), max_size=9)


def columns(pairs):
    return np.array(pairs, dtype=np.int64).reshape(-1, 2).T


@given(st.lists(st.integers(0, 4), max_size=5))
def test_entries_know_their_row_and_their_partners(lengths):
    entries = [(row, place) for row, length in enumerate(lengths) for place in range(length)]
    assert list(zip(*spread(np.array(lengths, dtype=int)), strict=True)) == entries
    every = itertools.combinations(range(len(entries)), 2)
    together = [(a, b) for a, b in every if entries[a][0] == entries[b][0]]
    assert sorted(zip(*pairs_within(offsets_of(lengths)), strict=True)) == together


@given(PAIRS)
def test_runs_and_groups_look_at_every_column(pairs):
    starts = [now != before for before, now in itertools.pairwise([None, *pairs])]
    assert run_starts(*columns(pairs)).tolist() == starts
    distinct = sorted(set(pairs))
    count, numbers = group_numbers(*columns(pairs))
    assert (count, numbers.tolist()) == (len(distinct), list(map(distinct.index, pairs)))


@given(PAIRS)
def test_components_are_those_of_networkx(pairs):
    edges = columns(pairs) + 2
    graph = nx.empty_graph(5)
    graph.add_edges_from(edges.T.tolist())
    part = components(5, *edges)
    found = [set(np.flatnonzero(part == number)) for number in range(part.max() + 1)]
    assert sorted(found, key=min) == sorted(nx.connected_components(graph), key=min)
