"""The bound on a cut is never above the optimum, and says something where the linear one cannot."""

import itertools

import numpy as np
import pytest

from skyopt import Model, bin_load, solve
from skyopt.plugin import Options, Task
from skyopt.rewrite import normalize
from skyopt_hybrid import schedule
from skyopt_hybrid.relaxation import Spreading, limiting_load


def partition(first, second, price, weight, parts, upper, bins=None):
    m = Model()
    x = m.variable("x", 0, parts - 1, shape=len(weight))
    m.add(bin_load(x, weight, bins=range(parts) if bins is None else bins, upper=upper))
    m.minimize((price * (x[first] != x[second])).sum())
    return m, x


def ring(size, parts, **how):
    first = np.arange(size)
    return partition(first, (first + 1) % size, 1, np.ones(size), parts, size // parts, **how)[0]


def bound_of(model):
    task = Task(normalize(model), Options())
    Spreading().solve(task)
    return task.bounds[0]


def test_no_cut_is_bounded_above_its_optimum():
    reached = []
    for seed in range(60):
        chance = np.random.default_rng(seed)
        first, second = chance.integers(7, size=(2, 14))
        price = chance.integers(-1, 6, 14) * chance.choice([1, 0.37])
        weight = chance.integers(0, 5, 7)
        upper = np.ceil(weight.sum() / 3) + chance.integers(0, 4, 3)
        m, x = partition(first, second, price, weight, 3, upper)
        plans = np.array(list(itertools.product(range(3), repeat=7)))
        loads = np.stack([(plans == part) @ weight for part in range(3)], axis=1)
        is_valid = (loads <= upper).all(1)
        if seed % 2:
            m.add(x[0] == x[1])
            is_valid &= plans[:, 0] == plans[:, 1]
        if is_valid.any():
            optimum = ((plans[:, first] != plans[:, second]) @ price)[is_valid].min()
            bound = bound_of(m)
            assert bound <= optimum + 1e-9
            reached.append(bound >= 0.5 * optimum)
    assert sum(reached) > 40


def test_a_ring_gets_most_of_its_cut():
    assert 6 <= bound_of(ring(120, 10)) <= 10


def test_a_value_without_a_largest_load_leaves_no_bound():
    assert limiting_load(normalize(ring(12, 3))) is not None
    assert limiting_load(normalize(ring(12, 3, bins=[0, 1]))) is None


@pytest.mark.parametrize("threads", [1, 2, 4])
@pytest.mark.parametrize("size", [60, 600, 6000])
def test_every_schedule_has_a_turn_for_it(size, threads):
    lanes = schedule.lanes(normalize(ring(size, 10)), 45, threads)
    assert sum(turn.role is schedule.Role.BOUND for lane in lanes for turn in lane) == 1
    assert sum(lane[0].threads for lane in lanes) <= threads


def test_auto_names_it_for_the_bound_of_a_large_partition():
    options = {"heuristic": "cp"}
    result = solve(ring(600, 40), "auto", options=options, work_limit=5, threads=1, config=False)
    assert result.bound_by == "spreading"
    assert 20 <= result.bound[0] <= 40
