"""Each propagator against brute force: it loses no solution, and is as strong as it claims."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import skyopt
from skyopt import Model
from skyopt.rewrite import lower, normalize
from skyopt_conformance.oracle import enumerate_model
from skyopt_conformance.strategies import FAMILIES, models
from skyopt_cp.backend import ConstraintProgramming
from skyopt_cp.bitsets import BITS
from skyopt_cp.ledger import UNLIMITED
from skyopt_cp.propagators import build
from skyopt_cp.propagators.sort import Bounds, narrow
from skyopt_cp.store import Failure


def network_of(model):
    return build(lower(normalize(model), ConstraintProgramming.kinds), lambda: None)


def filtered(model, limit=None):
    """The declared domains after propagation alone; None if it fails."""
    network = network_of(model)
    if network.form.contradictory:
        return None
    limits = [
        UNLIMITED if limit is None else round((limit - ledger.in_model_terms(0)) * ledger.scale)
        for ledger in network.ledgers
    ]
    try:
        network.open(range(len(network.form.domains)), limits, symmetric=False)
    except Failure:
        return None
    return [
        {network.layout.alphabet[v][bit] for bit in BITS[network.store.domain[v]]}
        for v in range(network.form.declared)
    ]


def supported(model):
    """The values that are in some solution; None if there is none."""
    solutions = enumerate_model(model).solutions
    return [set(column) for column in solutions.T.tolist()] if len(solutions) else None


def with_domains(domains):
    m = Model()
    x = [m.variable(f"x{i}", values=sorted(d), shape=1) for i, d in enumerate(domains)]
    return m, skyopt.concatenate(x)


def leaves(network, limits, random):
    """Every full assignment that propagation accepts, by random splits, with its totals."""
    store = network.store

    def descend():
        free = [v for v, values in enumerate(store.domain) if values.bit_count() > 1]
        if not free:
            pairs = zip(network.layout.alphabet, store.domain, strict=True)
            values = [alphabet[each.bit_length() - 1] for alphabet, each in pairs]
            yield tuple(values), [ledger.total for ledger in network.ledgers]
            return
        variable = min(random.choice(free), free[0] if free[-1] >= network.form.declared else 1e9)
        value, mark = 1 << random.choice(BITS[store.domain[variable]]), len(store.trail)
        for allowed in (value, ~value):
            try:
                store.keep(variable, allowed)
                store.propagate()
                yield from descend()
            except Failure:
                pass
            store.undo(mark)

    try:
        network.open(range(len(store.domain)), limits, symmetric=False)
    except Failure:
        return {}
    return dict(descend())


@pytest.mark.parametrize("family", FAMILIES)
@settings(max_examples=20)
@given(data=st.data(), random=st.randoms(use_true_random=True))
def test_the_leaves_are_the_solutions_at_their_costs(family, data, random):
    """With no limit and with one, propagation accepts exactly the solutions within it."""
    case = data.draw(models(family, hints=False))
    form = lower(normalize(case.model), ConstraintProgramming.kinds)
    if form.contradictory or not len(form.domains):
        return
    network = build(form, lambda: None)
    found = leaves(network, [UNLIMITED] * len(network.ledgers), random)
    assert {x[: form.declared] for x in found} == set(map(tuple, case.truth.solutions.tolist()))
    for values, totals in itertools.islice(found.items(), 0, None, 1 + len(found) // 20):
        costs = [x.in_model_terms(total) for x, total in zip(network.ledgers, totals, strict=True)]
        assert costs == pytest.approx(form.cost(np.array(values)), abs=1e-7)
    if found:
        limits = random.choice(list(found.values()))
        within = {x: totals for x, totals in found.items() if all(map(int.__le__, totals, limits))}
        assert leaves(network, limits, random) == within


def small_domains(values, least=2, most=5):
    domain = st.sets(st.integers(0, values - 1), min_size=1, max_size=3)
    return st.lists(domain, min_size=least, max_size=most)


@settings(max_examples=200)
@given(small_domains(6, 3, 6))
def test_all_different_keeps_only_supported_values(domains):
    m, x = with_domains(domains)
    m.add(skyopt.all_different(x))
    solutions = [each for each in itertools.product(*domains) if len(set(each)) == len(each)]
    assert filtered(m) == ([set(column) for column in zip(*solutions, strict=True)] or None)


@given(small_domains(4, 3, 3), st.lists(st.booleans(), min_size=16, max_size=16))
def test_a_chain_of_tables_and_equalities_keeps_only_supported_values(domains, cells):
    m, x = with_domains(domains)
    m.add(skyopt.lookup(np.reshape(cells, (4, 4)), x[0], x[1]))
    m.add(x[1] == x[2])
    assert filtered(m) == supported(m)


@given(
    st.lists(st.integers(-9, 9), min_size=24, max_size=24), st.integers(-9, 9), st.integers(-2, 2)
)
def test_an_inequality_keeps_only_supported_values(table, bound, slope):
    """Its terms are of each sort: of few steps, sloping and scattered."""
    m = Model()
    x = m.variable("x", 0, [11, 11, 1])
    scattered = skyopt.lookup(np.array(table[:12]) * 12 + np.arange(12), x[0])
    m.add(scattered + slope * 5 * x[1] + table[12] * x[2] <= 10 * bound)
    grid = np.array(list(itertools.product(range(12), range(12), range(2))))
    sums = np.array(table)[grid[:, 0]] * 12 + grid @ [1, slope * 5, table[12]]
    valid = grid[sums <= 10 * bound]
    assert filtered(m) == ([set(each) for each in valid.T.tolist()] if len(valid) else None)


intervals = st.lists(st.integers(0, 6), min_size=2, max_size=2).map(sorted)


@settings(max_examples=300)
@given(st.lists(st.tuples(intervals, st.integers(0, 3), st.integers(0, 3)), min_size=1, max_size=4))
def test_sort_gives_the_bounds_of_its_solutions(rows):
    members = [row[0] for row in rows]
    near = sorted((low + high) // 2 for low, high in members)
    ranks = [(at - a + 1, at - a + 1 + b) for at, (_, a, b) in zip(near, rows, strict=True)]
    solutions = [
        (*each, *sorted(each))
        for each in itertools.product(*(range(low, high + 1) for low, high in members))
        if all(low <= x <= high for x, (low, high) in zip(sorted(each), ranks, strict=True))
    ]
    bounds = [Bounds(*map(list, zip(*each, strict=True))) for each in (members, ranks)]
    if not solutions:
        with pytest.raises(Failure):
            narrow(*bounds)
        return
    ours, theirs, _ = narrow(*bounds)
    assert ours.low + theirs.low == np.min(solutions, axis=0).tolist()
    assert ours.high + theirs.high == np.max(solutions, axis=0).tolist()


def test_sort_narrows_the_example_of_barnier_brisset_and_riviere():
    """Section 4.2.2 of their paper on slot allocation."""
    m = Model()
    x = m.variable("x", [0, 6, 10, 4, 4], [13, 10, 11, 16, 6])
    y = m.variable("y", [1, 5, 6, 11, 10], [3, 10, 9, 17, 15])
    m.add(skyopt.sort(x, y))
    bounds = [(min(values), max(values)) for values in filtered(m)]
    assert bounds[:5] == [(1, 3), (6, 9), (11, 11), (11, 15), (5, 6)]
    assert bounds[5:] == [(1, 3), (5, 6), (6, 9), (11, 11), (11, 15)]


ANY = {0, 1, 2}


@pytest.mark.parametrize(
    ("domains", "rule"),
    [
        ([{0}, ANY, ANY, {0}], skyopt.contiguous),
        ([{0}, {1}, ANY, ANY], skyopt.contiguous),
        ([ANY, {1, 2}, {0}, {0, 1}], skyopt.contiguous),
        ([{0}, ANY, ANY, {1}], lambda x: skyopt.min_run_weight(x, weights=1, least=2)),
        ([ANY, ANY, {1}], lambda x: skyopt.min_run_weight(x, weights=1, least=9)),
        ([{0}, {1, 2}, ANY], lambda x: skyopt.connected(x, [(0, 1), (1, 2)])),
        ([{0}, {0, 1}, {0, 1}], lambda x: skyopt.bin_load(x, [3, 3, 1], bins=[0], upper=5)),
        ([{0}, {0, 1}, {0, 1}], lambda x: skyopt.bin_load(x, [3, 3, 1], bins=[0], lower=5)),
        ([{0}, ANY, ANY], lambda x: skyopt.window_capacity(x, start=0, end=2, capacity=1)),
        ([ANY, ANY], lambda x: skyopt.window_capacity(x, start=1, end=2, capacity=0)),
    ],
)
def test_a_global_constraint_removes_values_before_it_is_broken(domains, rule):
    m, x = with_domains(domains)
    m.add(rule(x))
    assert filtered(m) == supported(m) != domains


def test_a_flow_bounds_a_cut_that_no_fixed_neighbour_shows():
    m, x = with_domains([{0}, {0, 1}, {0, 1}, {0, 1}, {1}])
    m.minimize((np.array([9, 9, 4, 9]) * (x[:-1] != x[1:])).sum())
    assert filtered(m, limit=3) is None
    assert filtered(m, limit=4) == [{0}, {0}, {0}, {1}, {1}]


def test_a_limit_on_a_maximum_trims_every_term():
    m, x = with_domains([ANY] * 3)
    m.minimize(x.max())
    assert filtered(m, limit=1) == [{0, 1}] * 3
