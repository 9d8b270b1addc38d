"""The tables promise what flying confirms, and forbid little more than it would."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from skyopt import InputError
from skyopt_atm.conflicts import separation
from skyopt_atm.conflicts.approaches import closest_approaches
from skyopt_atm.conflicts.flying import fly
from skyopt_atm.conflicts.maneuvers import EXCLUDED, NONE, Kind, Maneuver
from skyopt_atm.conflicts.tables import build_tables
from tests.problems.conflicts.situations import dynamics, encounters, head_on, read, table


def least_distances(frame, options, maneuvers, holds):
    """By brute force, for each hold of the first aircraft with each of the second."""
    copies = [len(holds[0]), len(holds[1])]
    fleet = frame.loc[np.repeat([0, 1], copies)].assign(aircraft=np.arange(sum(copies)))
    orders = [maneuvers[0]] * copies[0] + [maneuvers[1]] * copies[1]
    flown = fly(read(fleet)[0], options, orders, np.concatenate(holds))
    one, two = np.split(flown.point, [copies[0]])
    low, high = np.split(flown.altitude_ft, [copies[0]])
    distance = np.linalg.norm(one[:, None] - two, axis=-1)
    return np.where(np.abs(low[:, None] - high) < 999.999, distance, np.inf).min(axis=-1)


@settings(max_examples=120)
@given(encounters(), dynamics, st.integers(0, 2**32))
def test_every_later_combination_of_holds_is_safe(frame, given_options, seed):
    """The paper's first trap: the two aircraft of a pair may hold for different times."""
    situation, options = read(frame, **given_options)
    tables, chance = build_tables(situation, options), np.random.default_rng(seed)
    cells = np.array(list(np.ndindex(*(tables.sizes - 1))))
    if len(tables.first):
        cells = cells[tables.compatible[0][*cells.T]]
        holds = np.column_stack([tables.hold_s[0][*cells.T], tables.hold_s[1].T[*cells.T]])
    else:
        holds = tables.least_hold_s[[0, 1], cells]
    longest = np.argsort(-holds.min(axis=1) * chance.random(len(holds)))
    for (m, n), least in zip(cells[longest[:2]], holds[longest[:2]], strict=True):
        later = [hold + np.append([0, 7, 10**4], chance.uniform(0, 600, 4)) for hold in least]
        maneuvers = tables.menus[0][m], tables.menus[1][n]
        assert least_distances(frame, options, maneuvers, later).min() >= 5 - 1e-6


@settings(max_examples=40)
@given(encounters(), st.integers(0, 2**32))
def test_what_is_forbidden_comes_close_when_flown(frame, seed):
    situation, options = read(frame, level_changes=0)
    tables = build_tables(situation, options)
    for _, m, n in np.random.default_rng(seed).permutation(np.argwhere(~tables.compatible))[:2]:
        flown = fly(situation, options, [tables.menus[0][m], tables.menus[1][n]], [1e4, 1e4])
        assert closest_approaches(flown)["distance_nm"][0] < 5.1


def test_a_hold_is_no_longer_than_it_must_be():
    frame = head_on()
    situation, options = read(frame)
    for turn in (10, 15):
        maneuvers = Maneuver(Kind.HEADING, turn), NONE
        hold = build_tables(situation, options, [[each] for each in maneuvers]).hold_s[0, 0, 0]
        enough, shorter = least_distances(frame, options, maneuvers, [[hold, hold - 20], [0]])
        assert shorter < 5 <= enough


def test_a_hold_that_is_safe_only_if_both_end_together_is_not_enough():
    """Side by side, both turn right. If the one on the right returns first, they meet."""
    frame = table((0, 0, 0), (6, 0, 0))
    situation, options = read(frame, horizon=10)
    turn = Maneuver(Kind.HEADING, 15)
    together, apart = least_distances(frame, options, [turn, turn], [[60, 400], [60]])
    assert apart < 5 < together
    tables = build_tables(situation, options, [[turn], [turn]])
    left, right = tables.hold_s[:, 0, 0]
    assert left == tables.least_hold_s[0, 0]
    assert right > 550


@pytest.mark.parametrize(("miss_nm", "compatible"), [(5, True), (5.0001, True), (4.9999, False)])
def test_aircraft_that_pass_just_clear_are_left_alone(miss_nm, compatible):
    situation, options = read(table((-45.1, 0, 90), (45, miss_nm, 270)))
    assert build_tables(situation, options).compatible[0, 0, 0] == compatible


def test_pairs_that_cannot_interact_are_left_out():
    far, high, diverging = (900, 0, 90), (0, 0, 90, 36_000), (-80, 0, 270)
    situation, options = read(table((-45, 0, 90), (45, 0, 270), far, high, diverging))
    tables = build_tables(situation, options)
    assert list(zip(tables.first, tables.second, strict=True)) == [(0, 1)]


def test_exclusion_goes_with_everything_and_is_free():
    tables = build_tables(*read(head_on()))
    last = tables.menus[0].index(EXCLUDED)
    assert tables.compatible[0, last].all()
    assert tables.compatible[0, :, last].all()
    assert not tables.cost_kg()[:, last].any()


def test_the_order_of_the_rows_does_not_matter():
    frame = table((-50, 3, 88), (4, -47, 2, 33_000, 430))
    forth, back = (build_tables(*read(rows)) for rows in (frame, frame[::-1]))
    assert np.array_equal(forth.compatible[0], back.compatible[0].T)
    assert np.array_equal(forth.hold_s, back.hold_s[::-1])


def test_menus_respect_fixed_aircraft_ceilings_and_the_ground():
    frame = table((0, 0, 0), (20, 0, 0, 41_000), (40, 0, 0, 1500), fixed=[True, False, False])
    fixed, top, low = build_tables(*read(frame)).menus
    assert fixed == [NONE, EXCLUDED]
    for menu, amount in ((top, -1), (low, 1)):
        assert [each.amount for each in menu if each.kind == Kind.LEVEL] == [amount]


def test_the_kernel_numbers_the_kinds_as_the_enumeration_does():
    assert all(getattr(separation, f"_{kind.name}") == kind for kind in Kind)


def test_too_many_manoeuvres_are_refused(monkeypatch):
    monkeypatch.setenv("SKYOPT_MAX_MANEUVER_PAIRS", "100")
    with pytest.raises(InputError, match="SKYOPT_MAX_MANEUVER_PAIRS"):
        build_tables(*read(head_on()))


def test_a_longer_hold_never_costs_less():
    frame = table((0, 0, 0), (0, 50, 0, 12_000, 280), typecode=["A320", "B744"])
    prices = build_tables(*read(frame, level_changes=2)).prices
    for aircraft, maneuver in itertools.product(range(2), range(1, 17)):
        costs = prices.cost_kg(aircraft, maneuver, np.arange(0, 1800, 10))
        assert costs[0] > 0
        assert (np.diff(costs) >= 0).all()
