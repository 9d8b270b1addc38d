"""Which part of a flight is its cruise, and at what level."""

import numpy as np
import pytest

from skyopt import InputError


@pytest.fixture
def profile(flight):
    """An eastbound flight at 450 kt, from pairs of seconds and feet."""
    return lambda pairs, **about: flight("A", [(t, 0, t / 480, ft) for t, ft in pairs], **about)


def cruise_of(day):
    row = day.table(day.requested).iloc[0]
    start, end = (
        (row[name].hour - 12) * 3600 + row[name].minute * 60 + row[name].second
        for name in ("cruise_start", "cruise_end")
    )
    return row["requested_fl"], start, end


def test_the_longest_steady_stretch_wins_and_not_the_highest(read, profile):
    steps = [(0, 0), (900, 31000), (2400, 31000), (2600, 37000), (3200, 37000), (4400, 0)]
    assert cruise_of(read(profile(steps))) == (310, 900, 2400)


@pytest.mark.parametrize(("fpm", "end"), [(299, 1200), (300, 600)])
def test_a_slow_drift_is_part_of_the_cruise(read, profile, fpm, end):
    day = read(profile([(0, 30000), (600, 30000), (1200, 30000 + 10 * fpm)]))
    assert cruise_of(day)[1:] == (0, end)


def test_the_level_is_the_median_in_time_and_not_of_the_points(read, profile):
    many_points_low = [(t, 33000) for t in range(0, 300, 10)]
    assert cruise_of(read(profile([*many_points_low, (900, 35000), (3000, 35000)])))[0] == 350


def test_the_median_is_exact_inside_a_drifting_segment(read, profile):
    # Half of the time has passed 800 s into the drift, at 31,600 ft. Its middle is 33,000 ft.
    assert cruise_of(read(profile([(0, 30000), (1400, 30000), (4400, 36000)])))[0] == 320


def test_jitter_between_dense_samples_is_smoothed_away(read, profile):
    noise = np.random.default_rng(0).choice([-25, 0, 25], 1201)
    assert cruise_of(read(profile(enumerate(34975 + noise)))) == (350, 0, 1200)


def test_a_climb_in_dense_steps_is_no_cruise(read, profile):
    with pytest.raises(InputError, match="No flight has a cruise"):
        read(profile([(t, 20000 + 100 * (t // 10)) for t in range(1200)]))


def test_one_bad_point_does_not_halve_a_cruise(read, profile):
    day = read(profile([(t, 90000 if t == 600 else 35000) for t in range(0, 1801, 30)]))
    assert cruise_of(day) == (350, 0, 1800)
    assert day.traffic.segments.duration_s.sum() == 1740


def test_a_long_gap_ends_a_cruise(read, profile):
    points = [(0, 35000), (600, 35000), (1200, 90000), (1800, 35000), (3000, 35000)]
    assert cruise_of(read(profile(points))) == (350, 1800, 3000)


def test_a_requested_level_in_the_table_beats_the_flown_one(read, crossing):
    day = read(crossing("A", requested_fl=368), crossing("B", fl=339))
    assert day.requested.tolist() == [37, 34]


def test_flights_without_a_cruise_are_counted_and_left_out(read, crossing):
    day = read(crossing("low", fl=100), crossing("high", fl=101))
    assert (day.flight_ids.tolist(), day.no_cruise) == (["high"], 1)
