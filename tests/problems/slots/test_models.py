"""The models against a plain count, the paper's relations, and what the procedures promise."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from skyopt import InputError
from skyopt.files import read_table
from skyopt.rewrite import normalize
from skyopt_atm.slots.fpfs import first_served
from skyopt_atm.slots.generator import generate_entries
from skyopt_atm.slots.model import formulate
from skyopt_atm.slots.options import EntriesOptions
from skyopt_atm.slots.shortage import is_impossible, least_max_delay
from skyopt_atm.slots.verify import verify
from skyopt_local import windows
from skyopt_local.options import LocalOptions

seeds = st.integers(0, 2**31)
FLIGHTS, DELAYS, WINDOW = 4, (0, 5, 10), 20
PLANS = list(itertools.product(DELAYS, repeat=FLIGHTS))


def random_day(day, seed):
    """Re-entries, an exempt flight, closures, and periods that start and end between steps."""
    random = np.random.default_rng(seed)
    entries = []
    for flight in range(FLIGHTS):
        minutes = random.integers(0, 30) + np.cumsum(random.integers(5, 12, random.integers(1, 4)))
        entries += [(f"F{flight}", str(random.choice(["A", "B"])), int(m)) for m in minutes]
    periods = []
    for sector in sorted({sector for _, sector, _ in entries}):
        edges = np.sort(random.choice(np.arange(-15, 70), 4, replace=False)).tolist()
        edges = [None if random.random() < 0.5 else edges[0], *edges[1:3], None]
        chosen = [0, *np.flatnonzero(random.random(2) < 0.8) + 1]
        rates = random.choice([0, 5, 8, 9, 12], 3, p=[0.04, 0.06, 0.2, 0.45, 0.25])
        periods += [(sector, int(rates[n]), edges[n], edges[n + 1]) for n in chosen]
    exempt = ["F0"] if random.random() < 0.3 else []
    return day(entries, periods, window=WINDOW, max_delay=DELAYS[-1], exempt=exempt)


def keeps_capacity(case, delays, stride):
    """The rule as the manual words it."""
    for sector, rate, start, end in case.periods:
        start, end = -720 if start is None else start, 1000 if end is None else end
        times = [m // 5 * 5 + delays[int(f[1])] for f, s, m in case.rows if s == sector]
        for first in range(start, min(end, max(times) + 1), stride):
            last = min(first + WINDOW, end)
            if last > min(times) and sum(first <= t < last for t in times) > rate * WINDOW // 60:
                return False
    return True


def counted(case, stride):
    allowed = (plan for plan in PLANS if not (case.options["exempt"] and plan[0]))
    return {plan for plan in allowed if keeps_capacity(case, plan, stride)}


def solutions(case, **options):
    """The plans that the declared model accepts. Sorted times follow from the delays."""
    table = case.timetable(**options)
    model = formulate(table).model

    def values(plan):
        delay = np.array(plan) // 5
        for each in model.constraints:
            if each.name == "entry order":
                count = each.body.arguments.size // 2
                padded = np.append(delay, np.zeros(count, dtype=int))
                times = each.body.arguments.evaluate(padded)[:count] + each.body.shift
                return np.append(delay, times[np.lexsort((times, each.body.row))])
        return delay

    return {plan for plan in PLANS if not model.violations(values(plan))}


def test_the_random_days_are_mostly_neither_impossible_nor_free(day):
    sizes = [len(counted(random_day(day, seed), 5)) for seed in range(30)]
    assert sum(size not in (0, len(PLANS) // 3, len(PLANS)) for size in sizes) >= 12


@settings(max_examples=30)
@given(seeds)
def test_basic_equals_sliding_at_a_stride_of_a_window(day, seed):
    case = random_day(day, seed)
    assert solutions(case, model="basic") == solutions(case, stride=WINDOW) == counted(case, WINDOW)


@settings(max_examples=50)
@given(seeds)
def test_sliding_at_a_stride_of_a_step_has_the_solutions_of_sorting(day, seed):
    case = random_day(day, seed)
    assert solutions(case, model="sorting") == solutions(case) == counted(case, 5)


@settings(max_examples=30)
@given(seeds, st.sampled_from([(5, 10), (5, 15), (10, 20)]))
def test_a_finer_stride_that_divides_a_coarser_never_lowers_the_optimum(day, seed, strides):
    case = random_day(day, seed)
    fine, coarse = (solutions(case, stride=stride) for stride in strides)
    assert fine <= coarse == counted(case, strides[1])
    assert min(map(sum, fine), default=np.inf) >= min(map(sum, coarse), default=np.inf)


@settings(max_examples=30)
@given(seeds, st.sampled_from([5, 10, 15, 20]))
def test_the_check_agrees_with_a_plain_count(day, seed, stride):
    case = random_day(day, seed)
    table, valid = case.timetable(stride=stride), counted(case, stride)
    for plan in [*sorted(valid)[:2], *PLANS[seed % 20 :: 20]]:
        rows = read_table(table.table(np.array(plan) // 5))
        assert (not verify(table.instance, table.options, rows).violations) == (plan in valid)


@settings(max_examples=120)
@given(seeds, st.sampled_from([5, 10, 15, 20]))
def test_counting_never_rules_out_a_plan(day, seed, stride):
    case = random_day(day, seed)
    table = case.timetable(stride=stride)
    if valid := counted(case, stride):
        assert not is_impossible(table)
        assert 5 * least_max_delay(table) <= min(map(max, valid))


@settings(max_examples=60)
@given(seeds, st.sampled_from([5, 10, 15, 20]))
def test_first_served_keeps_capacities_and_no_flight_could_leave_sooner(day, seed, stride):
    case = random_day(day, seed)
    delay, unplaced = first_served(case.timetable(stride=stride))
    if not unplaced:
        assert keeps_capacity(case, 5 * delay, stride)
        for flight in range(FLIGHTS):
            for less in range(delay[flight]):
                sooner = np.where(np.arange(FLIGHTS) == flight, less, delay)
                assert not keeps_capacity(case, 5 * sooner, stride)


@settings(max_examples=50)
@given(seeds, st.sampled_from(["sliding", "sorting"]), st.sampled_from([(5, 60), (1, 90)]))
def test_local_search_recognises_the_models(day, seed, model, steps):
    table = random_day(day, seed).timetable(model=model, step=steps[0], max_delay=steps[1])
    form = normalize(formulate(table).model)
    assert not form.constraints or windows.fits(form, LocalOptions())


def test_an_absurd_day_is_not_generated(monkeypatch):
    monkeypatch.setenv("SKYOPT_MAX_GENERATED_ENTRIES", "99")
    with pytest.raises(InputError, match="SKYOPT_MAX_GENERATED_ENTRIES"):
        generate_entries(EntriesOptions(flights=100, sectors=4), 0)
