"""The partition engine, audited at every few steps and held to enumeration."""

import itertools

import numpy as np
import pytest

from skyopt import Model, all_different, bin_load, connected, contiguous, lookup, min_run_weight
from skyopt.plugin import Task
from skyopt.rewrite import normalize
from skyopt_local import partition
from skyopt_local.backend import LocalBackend
from skyopt_local.engine import Found
from skyopt_local.options import LocalOptions
from skyopt_local.partition.blend import blend
from skyopt_local.partition.groups import group_variables
from skyopt_local.partition.layout import lay_out

KINDS = ("loads", "contiguous", "runs", "connected")
SUBSETS = [kinds for size in (1, 2, 3, 4) for kinds in itertools.combinations(KINDS, size)]


def random_model(rng, kinds, size, values):
    """Uneven domains, repeated variables, equal ones that are not neighbours, costs of any sign."""
    m = Model()
    x = m.variable("x", values=values, shape=size)
    m.add(x[rng.integers(size)] != rng.choice(values))
    lists = [rng.integers(size, size=rng.integers(1, 6)) for _ in range(2)]
    if "loads" in kinds:
        weights = rng.random(size).round(2)
        m.add(bin_load(x, weights, bins=values[:2], lower=0.2, upper=0.7 * weights.sum()))
        m.add(bin_load(x[lists[0]], 1, bins=values[1:], upper=3))
    if "contiguous" in kinds:
        m.add(contiguous(x, lists))
    if "runs" in kinds:
        lists = [rng.integers(size, size=size) for _ in range(2)]
        weights = [rng.choice([0, 0.1, 0.2, 0.3, 0.5, 0.5], size) for _ in lists]
        m.add(min_run_weight(x, lists, weights=weights, least=[0.3, 0.2]))
    if "connected" in kinds:
        m.add(connected(x[rng.integers(size, size=size + 2)], rng.integers(size, size=(12, 2))))
    if rng.random() < 0.5:
        m.add(x[0] == x[1])
    first, second = rng.integers(size, size=(2, 2 * size))
    own = lookup(rng.random((size, max(values) + 1)), np.arange(size), x).sum()
    m.minimize((rng.integers(-5, 9, 2 * size) * (x[first] != x[second])).sum() + own)
    return m


def grid_model(side, parts):
    m = Model()
    x = m.variable("x", 0, parts - 1, shape=side * side)
    cell = np.arange(side * side).reshape(side, side)
    edges = np.hstack([[c[:-1].ravel(), c[1:].ravel()] for c in (cell, cell.T)]).T
    mean = side * side / parts
    m.add(bin_load(x, 1, bins=np.arange(parts), lower=mean - 1, upper=mean + 1))
    m.add(connected(x, edges))
    m.add(contiguous(x, [*cell, *cell.T]))
    m.minimize((x[edges[:, 0]] != x[edges[:, 1]]).sum())
    return m


def solved(model, steps, seed=0, **options):
    form = normalize(model)
    assert partition.fits(form, LocalOptions())
    task = Task(form, LocalOptions(**options), seed=seed, work_limit=steps)
    LocalBackend().solve(task)
    return task.best


@pytest.mark.parametrize("kinds", SUBSETS, ids="-".join)
def test_any_subset_of_kinds_reaches_the_enumerated_optimum(kinds):
    for seed in range(3):
        model = random_model(
            np.random.default_rng([seed, SUBSETS.index(kinds)]), kinds, 5, [1, 4, 6]
        )
        every = map(np.array, itertools.product([1, 4, 6], repeat=5))
        costs = sorted((model.cost(values), tuple(values)) for values in every)
        valid = (cost for cost, values in costs if not model.violations(np.array(values)))
        optimum, best = next(valid, None), solved(model, 60_000)
        assert (best is None) == (optimum is None)
        if optimum is not None:
            assert not model.violations(best)
            assert model.cost(best) == pytest.approx(optimum)


@pytest.mark.parametrize("kinds", SUBSETS, ids="-".join)
def test_the_incremental_state_equals_a_full_evaluation(kinds):
    model = random_model(np.random.default_rng(SUBSETS.index(kinds)), kinds, 12, [0, 1, 2, 5])
    best = solved(model, 1500, checked=True)
    assert best is None or not model.violations(best)


@pytest.mark.parametrize("field", ["price", "load", "seats", "pieces", "excess", "sums", "counts"])
def test_the_audit_notices_a_corrupted_state(field):
    (search,) = partition.searches(normalize(grid_model(4, 2)), LocalOptions(), [0])
    search.advance(500, 0)
    search.audit()
    getattr(search._state, field).flat[0] += 1
    with pytest.raises(AssertionError):
        search.audit()


def test_a_grid_is_cut_into_its_sixteen_squares():
    model = grid_model(12, 16)
    assert model.cost(solved(model, 6_000_000)) == (72,)


def test_a_seed_and_a_work_limit_repeat_the_answer():
    first, again, other = (solved(grid_model(9, 5), 300_000, seed) for seed in (1, 1, 2))
    assert first.tolist() == again.tolist() != other.tolist()


def test_tight_bins_are_packed_without_an_objective():
    m = Model()
    weights = np.random.default_rng(0).multinomial(100, [0.25] * 4, 10).ravel()
    x = m.variable("x", 0, 9, shape=40)
    m.add(bin_load(x, weights, bins=np.arange(10), upper=100))
    assert np.bincount(solved(m, 5_000_000), weights).tolist() == [100] * 10


def test_equal_variables_without_a_common_value_end_the_search():
    m = Model()
    x = m.variable("x", [0, 2, 0], [1, 3, 3])
    m.add(x[0] == x[1])
    m.add(contiguous(x))
    (search,) = partition.searches(normalize(m), LocalOptions(), [0])
    assert not search.advance(100, 0)
    assert search.best() is None


def test_groups_follow_from_light_ends_and_from_returns():
    m = Model()
    x = m.variable("x", 0, 2, shape=7)
    m.add(min_run_weight(x[[0, 1, 2]], weights=[1, 5, 5], least=5))
    m.add(contiguous(x[[0, 3, 4, 1, 5]]))
    assert group_variables(normalize(m)).tolist() == [0, 0, 1, 0, 0, 2, 3]


def two_chains():
    """Each chain of four is best cut in its middle."""
    m = Model()
    x = m.variable("x", 0, 3, shape=8)
    first = np.array([0, 1, 2, 4, 5, 6])
    m.add(bin_load(x, 1, bins=np.arange(4), lower=1))
    m.minimize((np.array([5, 1, 5, 5, 1, 5]) * (x[first] != x[first + 1])).sum())
    return m


def test_a_blend_takes_the_better_half_of_each_whatever_the_parts_are_called():
    ours, theirs = np.array([0, 0, 1, 1, 2, 3, 3, 3]), np.array([3, 2, 2, 2, 1, 1, 0, 0])
    model = two_chains()
    assert model.cost(ours) == model.cost(theirs) == (6,)
    assert blend(lay_out(normalize(model)), ours, theirs).tolist() == [0, 0, 1, 1, 2, 2, 3, 3]


def test_a_blend_takes_a_dearer_piece_only_within_its_slack():
    ours, theirs = np.array([0, 0, 1, 1, 2, 2, 3, 3]), np.array([0, 1, 1, 1, 2, 2, 3, 3])
    layout = lay_out(normalize(two_chains()))
    assert blend(layout, ours, theirs, slack=3.9).tolist() == ours.tolist()
    assert blend(layout, ours, theirs, slack=4).tolist() == theirs.tolist()


def test_a_bin_that_nothing_can_fill_gives_no_solution():
    for weights, bins in (([0, 0], [1]), ([1, 1], [7])):
        m = Model()
        m.add(bin_load(m.variable("x", 0, 1, shape=2), weights, bins=bins, lower=1, upper=1))
        assert solved(m, 1000, checked=True) is None


def test_an_offer_is_blended_with_the_start():
    model = two_chains()
    model.start_from(model.variables["x"], [0, 0, 1, 1, 2, 3, 3, 3])
    (search,) = partition.searches(normalize(model), LocalOptions(), [0])
    assert search.best().cost == (6,)
    search.offer(Found(np.array([3, 2, 2, 2, 1, 1, 0, 0]), (6,)))
    assert search.best().cost == (2,)


def test_other_kinds_and_levels_and_tabu_are_left_to_other_engines():
    model = two_chains()
    x, distinct, levelled = model.variables["x"], model.copy(), model.copy()
    distinct.add(all_different(x[:3]))
    levelled.minimize(x.sum(), x[0])
    assert not partition.fits(normalize(model), LocalOptions(strategy="tabu"))
    assert not partition.fits(normalize(distinct), LocalOptions())
    assert not partition.fits(normalize(levelled), LocalOptions())


def test_a_search_that_keeps_coming_back_to_its_best_ends_by_itself():
    (search,) = partition.searches(normalize(grid_model(4, 2)), LocalOptions(), [0])
    assert not all(search.advance(search.chunk, 0.5) for _ in range(2000))
    assert search.best().cost == (4,)
