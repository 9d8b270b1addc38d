"""A model past a limit is refused before it takes the memory, and the limit can be raised."""

import functools
import operator
import sys
import tracemalloc

import numpy as np
import pytest

import skyopt
from skyopt import InputError, Model
from skyopt.rewrite import normalize, tabulate

MANY = np.arange(100_000)


def nested(x, depth):
    for _ in range(depth):
        x = abs(x - 1)
    return x


def doubled(x):
    for _ in range(40):
        x = skyopt.maximum(x, x)


def product_of_wide_domains(m, x):
    wide = m.variable("wide", 0, 100_000, shape=2)
    m.minimize(wide[0] * wide[1])
    normalize(m)


@pytest.mark.parametrize(
    ("declare", "limit"),
    [
        (lambda m, x: m.variable("y", 0, 10**9), "DOMAIN"),
        (lambda m, x: m.variable("y", values=np.arange(1_000_001)), "DOMAIN"),
        (lambda m, x: m.variable("y", values=range(10**9)), "CELLS"),
        (lambda m, x: m.variable("y", 0, 1, shape=10**10), "CELLS"),
        (lambda m, x: m.variable("y", 0, 1, shape=9 * 10**7), "CELLS"),
        (lambda m, x: m.variable("y", 1, 10**5, shape=10**6), "CELLS"),
        (lambda m, x: m.variable("y", values=MANY, shape=10**6), "CELLS"),
        (lambda m, x: x[:, None] - x, "CELLS"),
        (lambda m, x: x[:, None] * MANY, "CELLS"),
        (lambda m, x: skyopt.lookup(np.eye(2), x[:, None], x), "CELLS"),
        (lambda m, x: skyopt.lookup(np.broadcast_to(1, (10**5, 10**5)), x, x), "CELLS"),
        (lambda m, x: x[None][0 * MANY], "CELLS"),
        (lambda m, x: x.reshape(1000, 100)[MANY[:, None] % 1000, MANY % 100], "CELLS"),
        (lambda m, x: x.sum(by=MANY * 10**7), "CELLS"),
        (lambda m, x: skyopt.concatenate([x] * 2000), "CELLS"),
        (product_of_wide_domains, "CELLS"),
        (lambda m, x: nested(x[0], 10_000), "DEPTH"),
        (lambda m, x: doubled(x[0]), "OPERATIONS"),
    ],
)
def test_it_is_refused_by_name_in_little_memory(declare, limit):
    m = Model()
    x = m.variable("x", 0, 1, shape=len(MANY))
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=f"set SKYOPT_MAX_{limit} higher"):
            declare(m, x)
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


def test_earlier_variables_count_towards_the_limit(monkeypatch):
    monkeypatch.setenv("SKYOPT_MAX_CELLS", "100")
    m = Model()
    m.variable("x", 1, 10, shape=10)
    with pytest.raises(InputError, match="Variable 'y'"):
        m.variable("y", 0, 0)


def test_a_sum_in_a_loop_is_refused_with_advice(monkeypatch):
    monkeypatch.setenv("SKYOPT_MAX_OPERATIONS", "300")
    with pytest.raises(InputError, match=r"SKYOPT_MAX_OPERATIONS.*whole arrays"):
        sum(Model().variable("x", 0, 1, shape=300))


def test_a_sum_in_a_loop_stays_shallow_and_narrow():
    x = Model().variable("x", 0, 9, shape=3000)
    total, values = sum(x), np.arange(3000) % 10
    assert total.evaluate(values) == values.sum()
    assert total._depth < 10
    assert len(total.operands) < 30


@pytest.mark.parametrize(("join", "optimum"), [(operator.and_, 40), (operator.or_, 1)])
def test_a_long_chain_keeps_its_meaning(join, optimum):
    m = Model()
    x = m.variable("x", 0, 1, shape=40)
    m.add(functools.reduce(join, x == 1) * 1 >= 1)
    m.minimize(sum(x))
    assert skyopt.solve(m, "cp", config=False).objective == (optimum,)


@pytest.mark.parametrize(("limit", "depth"), [("", 49), ("2000", 600)])
def test_an_expression_as_deep_as_the_limit_allows_is_solved(limit, depth, monkeypatch, request):
    request.addfinalizer(functools.partial(sys.setrecursionlimit, sys.getrecursionlimit()))
    monkeypatch.setenv("SKYOPT_MAX_DEPTH", limit)
    if limit and sys.version_info >= (3, 12):
        depth = 100  # There, pickle has a limit of its own.
    m = Model()
    x = m.variable("x", depth - 1, depth + 5)
    m.minimize(nested(x, depth))
    assert skyopt.solve(m, "cp", config=False)[x] == depth


def test_a_table_is_the_same_wherever_its_batches_end(monkeypatch):
    m = Model()
    x = m.variable("x", 0, [4, 0, 2, 6])
    monkeypatch.setattr(tabulate, "_BATCH", 12)
    tables = tabulate.tabulate(10 * x[[0, 1, 2]] + x[[3, 2, 2]], m.domains)
    expected = [10 * a + b for a in range(5) for b in range(7)] + [0, 1, 2] + [0, 11, 22]
    assert tables.cells.tolist() == expected
