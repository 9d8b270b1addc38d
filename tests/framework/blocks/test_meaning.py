"""Each global constraint's evaluation agrees with its definition, written in plain Python."""

import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import skyopt
from skyopt import Model, ModelError

COUNT = 6
values = st.lists(st.integers(-1, 2), min_size=COUNT, max_size=COUNT)
positions = st.integers(0, COUNT - 1)
lists = st.lists(st.lists(positions, max_size=5), max_size=3)


def variables():
    return Model().variable("x", lower=-1, upper=2, shape=COUNT)


def broken(constraint, given):
    return constraint.broken(constraint.arguments.evaluate(np.array(given))).tolist()


@given(values, lists)
def test_all_different(x, members):
    expected = [len({x[i] for i in each}) < len(each) for each in members]
    assert broken(skyopt.all_different(variables(), members), x) == expected


@given(values, lists)
def test_contiguous(x, members):
    runs = [[value for value, _ in itertools.groupby(x[i] for i in each)] for each in members]
    expected = [len(set(each)) < len(each) for each in runs]
    assert broken(skyopt.contiguous(variables(), members), x) == expected


@given(values, lists, st.integers(0, 6))
def test_min_run_weight(x, members, least):
    runs = [[sum(run) for _, run in itertools.groupby(each, x.__getitem__)] for each in members]
    expected = [len(each) > 1 and min(each) < least for each in runs]
    rule = skyopt.min_run_weight(variables(), members, weights=members, least=least)
    assert broken(rule, x) == expected


@given(values, st.integers(-1, 1))
def test_sort(x, shift):
    v = variables()
    rule = skyopt.sort(v[:3], v[3:], shift=[shift, 0, 0])
    assert broken(rule, x) == [sorted([x[0] + shift, *x[1:3]]) != x[3:]]
    assert broken(rule, [*x[:3], *sorted([x[0] + shift, *x[1:3]])]) == [False]


@given(values, st.lists(st.tuples(*[st.integers(-1, 3)] * 3, st.integers(0, 1)), min_size=1))
def test_window_capacity(x, windows):
    start, end, capacity, owner = zip(*windows, strict=True)
    shift, resource = [0, 1, 0, 1, 2, 0], [0, 0, 0, 1, 1, 1]
    events = [(value + s, r) for value, s, r in zip(x, shift, resource, strict=True)]
    expected = [sum(a <= t < b and r == o for t, r in events) > c for a, b, c, o in windows]
    rule = skyopt.window_capacity(
        variables(),
        start=start,
        end=end,
        capacity=capacity,
        shift=shift,
        resource=resource,
        window_resource=owner,
    )
    assert broken(rule, x) == expected


@given(values, st.integers(0, 5), st.integers(0, 9))
def test_bin_load(x, lower, upper):
    loads = [sum(i for i in range(COUNT) if x[i] == value) for value in (-1, 1, 5)]
    rule = skyopt.bin_load(variables(), range(COUNT), bins=[5, -1, 1], lower=lower, upper=upper)
    assert broken(rule, x) == [not lower <= load <= upper for load in loads]


@given(values, st.lists(st.tuples(positions, positions)))
def test_connected(x, edges):
    graph = nx.empty_graph(COUNT)
    graph.add_edges_from(edges)
    parts = [graph.subgraph(i for i in graph if x[i] == value) for value in set(x)]
    assert any(broken(skyopt.connected(variables(), edges), x)) != all(map(nx.is_connected, parts))


@pytest.mark.parametrize(
    ("mistake", "advice"),
    [
        (lambda x: skyopt.all_different(x / 2), "whole numbers"),
        (lambda x: skyopt.contiguous(x, [[0, 6]]), "position 6"),
        (lambda x: skyopt.min_run_weight(x, weights=-1, least=1), "negative"),
        (lambda x: skyopt.sort(x, x[1:]), "one shape"),
        (lambda x: skyopt.bin_load(x, [1, 2], bins=[0]), "one number or 6"),
        (lambda x: skyopt.bin_load(x, 1, bins=[0, 0]), "twice"),
        (lambda x: skyopt.connected(x, [0, 1, 2]), r"\(n, 2\)"),
        (lambda x: skyopt.window_capacity(x, start=[0, 1], end=[1], capacity=1), "end="),
    ],
)
def test_wrong_arguments_are_refused(mistake, advice):
    with pytest.raises(ModelError, match=advice):
        mistake(variables())
