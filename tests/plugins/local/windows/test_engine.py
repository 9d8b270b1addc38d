"""The engine for windows: what it takes on, that it reads sorted lists exactly, and its answers."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from skyopt import Model, lookup, minimum, sort, where, window_capacity
from skyopt.blocks import Linear
from skyopt.plugin import Task
from skyopt.rewrite import normalize
from skyopt_conformance.oracle import enumerate_model
from skyopt_local import windows
from skyopt_local.backend import LocalBackend
from skyopt_local.options import LocalOptions
from skyopt_local.windows.structure import recognise

seeds = st.integers(0, 2**31)


def searched(form, steps, **options):
    task = Task(form, LocalOptions(**options), work_limit=steps)
    LocalBackend().solve(task)
    return task.best


def any_windows(seed):
    """Nested and empty windows, two blocks, repeated variables, holes, and any objective."""
    random, m = np.random.default_rng(seed), Model()
    size = random.integers(2, 6)
    values = np.sort(random.choice(np.arange(-3, 7), 4, replace=False))
    x = m.variable("x", values=values, shape=size)
    for _ in range(random.integers(1, 3)):
        events, count = random.integers(2, 8), random.integers(1, 7)
        start = random.integers(-4, 8, count)
        capacity = window_capacity(
            x[random.integers(0, size, events)],
            shift=random.integers(-2, 3, events),
            resource=7 * random.integers(-1, 1, events),
            window_resource=7 * random.integers(-1, 2, count),
            start=start,
            end=start + random.integers(-1, 7, count),
            capacity=random.integers(0, 3, count),
        )
        m.add(capacity)
    total, largest = (
        lookup(random.integers(-20, 20, (size, 10)) / 4, np.arange(size), x + 3) for _ in range(2)
    )
    total, largest = total.sum(), largest.max()
    m.minimize(*[(total, largest), (largest, total), (total,), (largest,), ()][random.integers(5)])
    return m


def queue(times, reach, capacity, gap, *, period=None, pairs=slice(None)):
    """Sorted times of which those `capacity` ranks apart are `gap` apart, within a period."""
    m, times = Model(), np.asarray(times)
    x = m.variable("x", 0, reach, shape=len(times))
    ordered = m.variable("ordered", np.sort(times), np.sort(times) + reach)
    m.add(sort(x, ordered, shift=times))
    early, late = ordered[:-capacity][pairs], ordered[capacity:][pairs]
    if period:
        m.add(where(early >= period[0], minimum(early + gap, period[1]), early) <= late)
    else:
        m.add(late - early >= gap if gap % 2 else early + gap <= late)
    m.minimize(x.sum())
    return m


def keeps_windows(structure, values):
    events, limits = structure.events, structure.windows
    time = values[events.variable] + events.shift
    return all(
        ((events.resource == resource) & (start <= time) & (time < end)).sum() <= capacity
        for resource, start, end, capacity in zip(*limits, strict=True)
    )


@settings(max_examples=50)
@given(seeds)
def test_checked_search_reaches_the_optimum_of_small_models(seed):
    model = any_windows(seed)
    form, truth = normalize(model), enumerate_model(model)
    assert windows.fits(form, LocalOptions())
    searched(form, 500, checked=True)
    best = searched(form, 15_000)
    assert (None if best is None else truth.cost_of(best)) == truth.optimum


@settings(max_examples=150)
@given(seeds)
def test_recognised_gaps_have_exactly_the_solutions_of_the_form(seed):
    random = np.random.default_rng(seed)
    period = np.sort(random.choice(8, 2, replace=False)).tolist() if seed % 2 else None
    is_whole = seed % 3 > 0
    pairs = slice(None) if is_whole else slice(1, None)
    times, capacity, gap = random.integers(0, 4, 4), random.integers(1, 3), random.integers(1, 4)
    form = normalize(queue(times, 2, capacity, gap, period=period, pairs=pairs))
    if form.contradictory:
        return
    structure = recognise(form)
    assert structure is not None or not is_whole
    for delays in itertools.product(range(3), repeat=4) if structure else ():
        values = np.concatenate([delays, np.sort(times + delays)])
        assert keeps_windows(structure, values) == form.is_valid(values)


@pytest.mark.parametrize("period", [None, (20, 70)])
def test_gaps_over_wide_domains_come_as_rows_and_are_read_too(period):
    random = np.random.default_rng(0)
    times = random.integers(0, 30, 5)
    form = normalize(queue(times, 80, 2, 25, period=period))
    assert form.blocks(Linear)
    structure, outcomes = recognise(form), set()
    for delays in random.integers(0, 81, (300, 5)):
        values = np.concatenate([delays, np.sort(times + delays)])
        outcomes.add(form.is_valid(values))
        assert keeps_windows(structure, values) == form.is_valid(values)
    assert outcomes == {True, False}


def test_sorted_variables_are_derived_and_a_long_queue_is_served_in_order():
    times = np.sort(np.random.default_rng(1).integers(0, 60, 120))
    served = times.copy()
    for rank in range(11, len(times)):
        served[rank] = max(served[rank], served[rank - 11] + 6)
    form = normalize(queue(times, 20, 11, 6))
    searched(form, 1000, checked=True)
    best = searched(form, 300_000)
    assert form.is_valid(best)
    assert form.cost(best) == ((served - times).sum(),)


def test_other_structures_are_left_to_other_engines():
    def changed(change):
        m = queue([0, 0, 1, 1], 3, 2, 2)
        change(m, m.variables["x"], m.variables["ordered"])
        return windows.fits(normalize(m), LocalOptions())

    assert changed(lambda m, x, ordered: None)
    assert not changed(lambda m, x, ordered: m.add(x[0] != x[1]))
    assert not changed(lambda m, x, ordered: m.add(ordered[:2] + 1 != ordered[2:] - 1))
    assert not changed(lambda m, x, ordered: m.add(x[0] < x[1]))
    assert not changed(lambda m, x, ordered: m.add(ordered[1] != 2))
    assert not changed(lambda m, x, ordered: m.add(ordered[0] + 1 >= ordered[1]))
    assert not changed(lambda m, x, ordered: m.minimize(ordered.sum()))
    assert not changed(lambda m, x, ordered: m.minimize(x.sum(), (x % 2).sum()))
    assert not changed(lambda m, x, ordered: m.minimize(x.sum() + x.max()))


def crowded(first="total"):
    random, m = np.random.default_rng(2), Model()
    x = m.variable("x", 0, 12, shape=150)
    start = np.tile(np.arange(60), 3)
    capacity = window_capacity(
        x[np.repeat(np.arange(150), 2)],
        shift=np.repeat(random.integers(0, 40, 150), 2) + np.tile([0, 2], 150),
        resource=random.integers(0, 3, 300),
        window_resource=np.repeat(np.arange(3), 60),
        start=start,
        end=start + 6,
        capacity=15,
    )
    m.add(capacity)
    m.minimize(*((x.sum(), x.max()) if first == "total" else (x.max(), x.sum())))
    return normalize(m)


def test_each_order_of_the_levels_wins_its_first():
    by_total, by_largest = (searched(crowded(first), 600_000) for first in ("total", "largest"))
    assert by_total.sum() < by_largest.sum()
    assert by_largest.max() < by_total.max()


def test_a_seed_repeats_and_an_offer_is_kept():
    form = crowded()
    good = searched(form, 100_000)
    assert (searched(form, 100_000) == good).all()
    (search,) = windows.searches(form, LocalOptions(), [1])
    search.offer(windows.search.Found(good, form.cost(good)))
    search.advance(3000, 0.0)
    search.audit()
    assert search.best().cost <= form.cost(good)


def test_the_audit_notices_a_wrong_load():
    (search,) = windows.searches(crowded(), LocalOptions(), [1])
    search.advance(100, 0.0)
    search._state.load[5] += 1
    with pytest.raises(AssertionError):
        search.audit()
