"""The common ways to write a model give the special kinds of block, with no auxiliary variable."""

import tracemalloc
from dataclasses import dataclass

import numpy as np
import pytest

import skyopt
from skyopt import GlobalConstraint, InputError, Model, ModelError
from skyopt.rewrite import lower, normalize

A, B = np.array([0, 1, 2]), np.array([1, 2, 3])
TABLE = np.arange(16).reshape(4, 4) % 5


def model():
    m = Model()
    return m, m.variable("x", lower=0, upper=3, shape=4)


def kinds(blocks):
    return [type(block).__name__ for block in blocks]


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        (lambda x: x[A] != x[B], ["NotEqual"]),
        (lambda x: ~(x[A] != x[B]), ["Equal"]),
        (lambda x: (x[A] + 1 <= x[B]) | (x[A] == 3), ["AllowedPairs"]),
        (lambda x: ((x == 1).sum() <= 2) & (x.sum() >= 3), ["Linear"]),
        (lambda x: (x[A] != x[B]).all(), ["NotEqual"]),
        (lambda x: x.max() <= 2, []),
        (lambda x: x.sum() <= 12, []),
    ],
)
def test_constraints(condition, expected):
    m, x = model()
    m.add(condition(x))
    form = normalize(m)
    assert (kinds(form.constraints), len(form.domains)) == (expected, 4)


@pytest.mark.parametrize(
    ("cost", "expected"),
    [
        (lambda x: abs(x - 1).sum() + x[0] * x[0], ["UnaryCost"]),
        (lambda x: ((x[A] != x[B]) * [1, 2, 3]).sum(), ["EqualCost"]),
        (lambda x: abs(x[A] - x[B]).sum(), ["PairCost"]),
        (
            lambda x: skyopt.lookup(TABLE, x[A], x[B]).max(by=[0, 0, 1], initial=1).sum(),
            ["MaxCost"],
        ),
        (lambda x: -x.min(), ["MaxCost"]),
        (skyopt.count_distinct, ["DistinctCost"]),
    ],
)
def test_costs(cost, expected):
    m, x = model()
    m.minimize(cost(x))
    form = normalize(m)
    assert (kinds(form.objective[0].costs), len(form.domains)) == (expected, 4)


def test_a_constraint_on_one_variable_narrows_its_domain_and_moves_the_start():
    m, x = model()
    m.add(x % 2 == [0, 1, 0, 1])
    m.start_from(x, [9, -9, 0, 3])
    form = normalize(m)
    assert form.domains.values.tolist() == [0, 2, 1, 3, 0, 2, 1, 3]
    assert form.start.tolist() == [2, 1, 0, 3]


def test_wide_domains_become_rows_and_not_tables():
    m = Model()
    time = m.variable("time", lower=0, upper=5000, shape=2)
    m.add((time[0] + 90 <= time[1]) | (time[1] + 60 <= time[0]))
    form = normalize(m)
    assert len(form.domains.values) < 11_000
    assert len(lower(form, ()).constraints[0].literal) < 50_000


def test_a_decomposition_into_itself_is_an_error():
    @dataclass(frozen=True, eq=False)
    class Circular(GlobalConstraint):
        def broken(self, values):
            return values < 0

        def decompose(self, rewriter):
            rewriter.add(self)

    m, x = model()
    m.add(Circular(x))
    with pytest.raises(ModelError, match="Circular decomposes into itself"):
        lower(normalize(m), ())


@pytest.mark.parametrize(
    "constraint",
    [
        lambda x: skyopt.all_different(x),
        lambda x: skyopt.contiguous(x),
        lambda x: skyopt.contiguous(x[:200]),
        lambda x: skyopt.min_run_weight(x, weights=1, least=9),
        lambda x: skyopt.min_run_weight(x[:200], weights=1, least=100),
        lambda x: skyopt.bin_load(x, 1, bins=np.arange(5000), upper=1),
        lambda x: skyopt.connected(x, np.transpose(np.triu_indices(200, 1))),
        lambda x: skyopt.window_capacity(x, start=-np.arange(99), end=50, capacity=1),
        lambda x: x[np.arange(50_000) % 4000] != x[4001],
        lambda x: x[np.arange(50_000) % 4000] == x[4001],
    ],
)
def test_a_decomposition_past_the_limit_is_refused_before_it_is_made(constraint, monkeypatch):
    monkeypatch.setenv("SKYOPT_MAX_NONZEROS", "1000000")
    m = Model()
    m.add(constraint(m.variable("x", 0, 49, shape=5000)))
    form = normalize(m)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="SKYOPT_MAX_NONZEROS"):
            lower(form, ())
        assert tracemalloc.get_traced_memory()[1] < 60e6
    finally:
        tracemalloc.stop()


def test_the_limit_counts_all_decompositions_and_not_the_models_own_rows(monkeypatch):
    monkeypatch.setenv("SKYOPT_MAX_NONZEROS", "30")
    m, x = model()
    m.add(x[A] != x[B])
    m.add((TABLE * x).sum(axis=1) <= 9)
    assert len(lower(normalize(m), ()).constraints[0].literal) > 30
    m.add(x[[0, 1]] == x[[2, 3]])
    with pytest.raises(InputError, match="SKYOPT_MAX_NONZEROS"):
        lower(normalize(m), ())
