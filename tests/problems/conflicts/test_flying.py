"""Manoeuvres are flown and priced as the paper's formulas say."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from skyopt_atm.conflicts.approaches import closest_approaches
from skyopt_atm.conflicts.costs import prices_of
from skyopt_atm.conflicts.flying import Flown, fly
from skyopt_atm.conflicts.maneuvers import NONE, Kind, Maneuver, menus_of, motions_of
from skyopt_atm.conflicts.wording import instruction
from skyopt_atm.traffic import geometry
from skyopt_atm.traffic.performance import load_fleet
from tests.problems.conflicts.situations import families, on_earth, read, table

NORTHBOUND = table((0, 0, 0))


def flight(kind, amount, duration_s, **given_options):
    flown = fly(*read(NORTHBOUND, **given_options), [Maneuver(kind, amount)], [duration_s])
    return flown.point[0, :, 0], flown.point[0, :, 1], flown.altitude_ft[0]


@pytest.mark.parametrize("bank", [25, 12])
def test_a_turn_is_steady_and_rejoins_the_path(bank):
    x, y, _ = flight(Kind.HEADING, 15, 240, bank=bank)
    track = np.degrees(np.arctan2(np.diff(x), np.diff(y)))
    rate = np.degrees(9.80665 * np.tan(np.radians(bank)) / (450 * 1852 / 3600))
    assert np.abs(np.diff(track)).max() == pytest.approx(rate, rel=1e-3)
    assert (track[100], track[400], track[-1]) == pytest.approx((15, -15, 0))
    assert x[-1] == pytest.approx(0, abs=1e-4)
    assert np.hypot(np.diff(x), np.diff(y)) == pytest.approx(450 / 3600, rel=1e-4)


def test_a_speed_change_takes_its_time_and_is_undone():
    _, y, _ = flight(Kind.SPEED, -6, 300)
    speed = 3600 * np.diff(y)
    assert np.abs(np.diff(speed)).max() == pytest.approx(0.4)
    assert (speed[200], speed[-1]) == pytest.approx((423, 450))
    assert y[-1] == pytest.approx(225 - 27 * 300 / 3600)


def test_a_level_change_takes_its_time_and_is_undone():
    _, _, feet = flight(Kind.LEVEL, -1, 300, vertical_rate=500)
    assert feet[[0, 60, 120, 300, 360, 420, -1]] == pytest.approx(
        [33_000, 32_500, 32_000, 32_000, 32_500, 33_000, 33_000]
    )


def test_on_the_earth_an_aircraft_follows_its_great_circle():
    situation, options = read(on_earth(table((0, 0, 70)), 75, 179))
    lat, lon = geometry.lat_lon(fly(situation, options, [NONE], [0]).point[0, -1])
    assert geometry.distance_nm(75, 179, lat, lon) == pytest.approx(225)
    assert geometry.bearing(75, 179, lat, lon) == pytest.approx(70)


def test_a_loss_between_two_steps_is_found():
    """Level for a tenth of a second, half way through a step."""
    point = np.array([[[0, 0, 0], [0, 0, 0]], [[-8, 3, 0], [8, 3, 0]]], float)
    flown = Flown(np.array([0.0, 1]), point, np.array([[0, 0], [-10_000, 10_000]], float))
    assert closest_approaches(flown).to_numpy().tolist() == [[0, 1, 3, 0.5]]


@settings(max_examples=12)
@given(families())
def test_closest_approaches_agree_with_brute_force(frame):
    situation, options = read(frame.head(10), horizon=12)
    chance = np.random.default_rng(len(frame))
    maneuvers = [menu[chance.integers(len(menu) - 1)] for menu in menus_of(situation, options)]
    flown = fly(situation, options, maneuvers, chance.uniform(70, 400, len(situation)))
    distance = np.linalg.norm(flown.point[:, None] - flown.point, axis=-1)
    level = np.abs(flown.altitude_ft[:, None] - flown.altitude_ft) < 999.999
    sampled = np.where(level, distance, np.inf).min(axis=-1)
    found = closest_approaches(flown)
    assert len(found) == np.triu(np.isfinite(sampled), 1).sum()
    excess = sampled[found["first"], found["second"]] - found["distance_nm"]
    assert excess.between(-1e-9, 0.3).all()


class Linear:
    """A made-up type, whose costs can be worked out by hand: 1 kg/s at 450 kt and FL330."""

    ceiling_ft = 40_000

    def climb_fpm(self, altitude_ft):
        return np.full(np.shape(altitude_ft), 1000.0)

    descent_fpm = climb_fpm

    def fuel_kg_s(self, altitude_ft, speed_kt, vertical_fpm=0.0):
        lower = (33_000 - altitude_ft) / 1e5
        return 1 + 2 * (speed_kt / 450 - 1) + lower + np.maximum(vertical_fpm, 0) / 1e4


def cost(kind, amount, duration_s):
    situation, options = read(NORTHBOUND)
    situation = replace(situation, fleet=load_fleet(["A320"], lambda _: Linear()))
    motions = motions_of(situation, options, [[Maneuver(kind, amount)]])
    return prices_of(situation, options, motions).cost_kg(0, 0, duration_s)


def test_a_turn_costs_its_extra_distance_and_the_recovery_of_the_delay():
    late_s = (225 - flight(Kind.HEADING, 15, 300)[1][-1]) / 450 * 3600
    recovery_kg = late_s / 0.06 * 0.12
    assert cost(Kind.HEADING, 15, 300) == pytest.approx(late_s + recovery_kg, abs=0.01)


def test_speeding_up_costs_its_fuel_and_slowing_down_earns_nothing():
    assert cost(Kind.SPEED, 4, 300) == pytest.approx(0.08 * 300)
    assert 0 < cost(Kind.SPEED, -4, 300) < 0.1


def test_a_level_change_costs_the_climb_and_the_time_spent_lower():
    climb_kg, passing_kg = 60 * 0.1, 120 * 0.005
    assert cost(Kind.LEVEL, -1, 360) == pytest.approx(climb_kg + passing_kg + 300 * 0.01)


@pytest.mark.parametrize(
    ("maneuver", "seconds", "words"),
    [
        (Maneuver(Kind.HEADING, 10), 240, "turn right 10° for 4 min"),
        (Maneuver(Kind.HEADING, -7.5), 50, "turn left 7.5° for 50 s"),
        (Maneuver(Kind.SPEED, -2), 130, "reduce speed by 2% to 441 kt for 2 min 10 s"),
        (Maneuver(Kind.LEVEL, 1), 60, "climb to FL340 for 1 min"),
        (NONE, 0, "continue as planned"),
    ],
)
def test_instructions_are_in_a_controllers_words(maneuver, seconds, words):
    assert instruction(maneuver, seconds, 450, 33_000) == words
