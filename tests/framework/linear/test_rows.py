"""The rows of each kind are strong, and no more than needed. Relaxations show their strength."""

import itertools

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from skyopt import InputError, Model, all_different, count_distinct, lookup, window_capacity
from skyopt.linear import cliques, linear_form
from skyopt.rewrite import normalize


def translated(model):
    return linear_form(normalize(model))


def relaxation(model):
    """The least cost of fractional columns; None if there are none."""
    linear = translated(model)
    rows = LinearConstraint(linear.matrix, linear.lower, linear.upper)
    cost = milp(linear.costs[0], bounds=Bounds(0, linear.largest), constraints=rows).fun
    return None if cost is None else pytest.approx(cost + linear.constants[0])


def everyone(count, values):
    """A model, its variables, and the two ends of every pair of them."""
    m = Model()
    x = m.variable("x", 0, values - 1, shape=count)
    first, second = np.triu_indices(count, 1)
    return m, x, x[first], x[second]


def test_pairs_that_differ_are_merged_into_cliques():
    m, x, first, second = everyone(4, 4)
    m.add(first != second)
    m.minimize(x.sum())
    assert relaxation(m) == 0 + 1 + 2 + 3
    assert translated(m).matrix.shape == (4 + 4, 16)


def test_cliques_reach_across_tables():
    m, x, first, second = everyone(5, 3)
    m.add((first > 0) | (second > 0))
    m.minimize(x.sum())
    assert relaxation(m) == 4


def test_a_crowded_clique_pays_for_its_clashes():
    m, _, first, second = everyone(6, 4)
    m.minimize((first == second).sum())
    assert relaxation(m) == 2


def test_a_clique_pays_for_a_value_each():
    m, x, first, second = everyone(4, 6)
    m.add(first != second)
    m.minimize(count_distinct(x))
    assert relaxation(m) == 4


def test_a_maximum_over_pairs_charges_each_value_its_own_dearest_term():
    m = Model()
    x = m.variable("x", 0, 1, shape=3)
    costs = np.array([[[6, 6], [0, 0]], [[0, 0], [6, 6]]])
    m.minimize(lookup(costs, np.arange(2), x[0], x[1:]).max())
    assert relaxation(m) == 6


def test_interchangeable_values_are_fixed_on_the_longest_list_and_the_start_renamed():
    m = Model()
    x = m.variable("x", 0, 3, shape=5)
    m.add(all_different(x, [[0, 1], [2, 3, 4]]))
    m.interchangeable(x)
    m.start_from(x, [0, 2, 3, 1, 0])
    linear = translated(m)
    assert len(linear.largest) == 2 * 4
    assert linear.decode(linear.start).tolist() == [2, 3, 0, 1, 2]


def test_a_variable_that_is_used_affinely_is_one_column_and_a_fixed_one_is_none():
    m = Model()
    x = m.variable("x", [0, 0, 0, 7], [999, 999, 999, 7])
    m.add((np.array([2, 3, 5, 1]) * x).sum() >= 100)
    m.minimize(0.1 * x.sum())
    linear = translated(m)
    assert abs(linear.matrix).toarray().tolist() == [[2, 3, 5]]
    assert linear.decode([1, 20, 300]).tolist() == [1, 20, 300, 7]


def test_long_windows_take_two_coefficients_an_event():
    m = Model()
    x = m.variable("x", 0, 39, shape=5)
    m.add(window_capacity(x, start=np.arange(21), end=np.arange(21) + 20, capacity=3))
    assert np.diff(translated(m).matrix.indptr).max() == 2 * 5


def test_windows_that_cannot_overflow_or_lie_within_another_have_no_row():
    m = Model()
    x = m.variable("x", 0, 1, shape=4)
    start, end = np.transpose([(0, 1), (0, 1), (-3, 1), (1, 3), (5, 9)])
    m.add(window_capacity(x, shift=[0, 0, 0, 5], start=start, end=end, capacity=[2, 2, 2, 3, 1]))
    assert translated(m).matrix.shape[0] == 1


def test_a_model_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setenv("SKYOPT_MAX_NONZEROS", "500")
    m, _, first, second = everyone(10, 10)
    m.minimize((first == second).sum())
    with pytest.raises(InputError, match="SKYOPT_MAX_NONZEROS"):
        translated(m)


@pytest.mark.parametrize("effort", [300, 10**9])
@pytest.mark.parametrize("density", [0.1, 0.5, 1])
def test_a_cover_holds_every_needed_edge_in_cliques(density, effort, monkeypatch):
    monkeypatch.setattr(cliques, "_EFFORT", effort)
    graph = nx.gnp_random_graph(30, density, seed=1)
    edges = np.array(graph.edges).T
    needed, free = edges[:, ::2], edges[:, 1::2]
    cover = cliques.cover(30, needed, free)
    found = [sorted(each) for each in np.split(cover.members, cover.offsets[1:-1])]
    covered = {pair for each in found for pair in itertools.combinations(each, 2)}
    assert set(zip(*needed, strict=True)) <= covered <= set(graph.edges)
    if effort > 300:
        maximal = [sorted(each) for each in nx.find_cliques(graph)]
        assert all(each in maximal for each in found)
