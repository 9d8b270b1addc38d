"""Detection in continuous time, against dense sampling and in cases worked out by hand."""

import itertools
import re

import numpy as np
import pytest
from pyproj import Geod

from skyopt import InputError
from skyopt_atm.levels.detection import Paths, detect
from skyopt_atm.traffic.geometry import EARTH_RADIUS_NM, unit_vectors
from skyopt_atm.traffic.segments import Segments

SPHERE = Geod(a=EARTH_RADIUS_NM, b=EARTH_RADIUS_NM)
STEP_S = 0.5
EPOCH_S = 1.7e9


def random_legs(random, lat, lon, flights=14):
    """Flights of two legs near a place, some of them long, and some parallel to the first."""
    legs = []
    for flight in range(flights):
        near_lon, near_lat, _ = SPHERE.fwd(lon, lat, random.uniform(0, 360), random.uniform(0, 25))
        track = random.choice([random.uniform(0, 360), 90, 270], p=[0.6, 0.2, 0.2])
        speed = random.uniform(250, 600) / 3600
        lead_s = int(random.choice([60, 300, 1500]))
        x, y, track = SPHERE.fwd(near_lon, near_lat, track + 180, speed * lead_s)
        time = EPOCH_S + random.integers(0, 300) - lead_s
        for duration in (lead_s + random.integers(-40, 200), random.integers(1, 300)):
            x1, y1, back = SPHERE.fwd(x, y, track, speed * duration)
            legs.append((flight, time, time + duration, y, x, y1, x1, 35e3, 35e3))
            x, y, time, track = x1, y1, time + duration, back + 180 + random.uniform(-60, 60)
    flight, *columns = np.array(legs).T
    return Segments(flight.astype(np.int64), *columns)


def sampled(s, flight):
    """The number of the first sample, and a position for each step, by pyproj's geodesics."""
    points = []
    legs = np.flatnonzero(s.flight == flight)
    for k in legs:
        steps = round((s.end_s[k] - s.begin_s[k]) / STEP_S)
        ends = s.begin_lon[k], s.begin_lat[k], s.end_lon[k], s.end_lat[k]
        points += SPHERE.npts(*ends, steps + 1, initial_idx=0, terminus_idx=0)[bool(points) :]
    lon, lat = np.array(points).T
    return round(s.begin_s[legs[0]] / STEP_S), unit_vectors(lat, lon)


def least_sampled_nm(one, other, uncertainty_s):
    (start_a, a), (start_b, b) = one, other
    reach, nearest = round(uncertainty_s / STEP_S), -1.0
    for lag in range(start_b - start_a - reach, start_b - start_a + reach + 1):
        low, high = max(lag, 0), min(len(a), len(b) + lag)
        if low < high:
            nearest = max(
                nearest, np.einsum("ij,ij->i", a[low:high], b[low - lag : high - lag]).max()
            )
    return EARTH_RADIUS_NM * np.arccos(min(nearest, 1))


@pytest.mark.parametrize("uncertainty", [0, 0.25, 1.5])
@pytest.mark.parametrize("place", [(48, 8), (0, 0), (-30, 180), (89.9, 0), (-89.95, 170)])
def test_it_agrees_with_dense_sampling_anywhere_on_earth(place, uncertainty):
    s = random_legs(np.random.default_rng([round(abs(place[0])), round(4 * uncertainty)]), *place)
    level = np.full(14, 35)
    found = detect(Paths.of(s), level, level, uncertainty)
    exact = dict(zip(zip(found.first, found.second, strict=True), found.distance_nm, strict=True))
    assert 0 < len(exact) == len(found) < 91
    tracks = [sampled(s, flight) for flight in range(14)]
    slack_nm = STEP_S * 600 / 3600
    for i, j in itertools.combinations(range(14), 2):
        least = least_sampled_nm(tracks[i], tracks[j], 60 * uncertainty)
        if (i, j) in exact:
            assert least - slack_nm <= exact[i, j] <= least + 1e-3
        else:
            assert least > 5 - 1e-3
    assert np.abs(found.first_s - found.second_s).max() <= 60 * uncertainty + 1e-3


@pytest.mark.parametrize(("apart_nm", "pairs"), [(4.999, 1), (5.001, 0)])
def test_a_graze_in_the_middle_of_hours_long_segments_is_decided_to_two_metres(
    read, flight, apart_nm, pairs
):
    lon, lat, _ = SPHERE.fwd(
        [0, 0], [np.degrees(apart_nm / EARTH_RADIUS_NM)] * 2, [90, 270], [900] * 2
    )
    east = flight("east", [(-6000, 0, -12.5, 35000), (7200, 0, 15, 35000)])
    west = flight("west", [(-7200, lat[0], lon[0], 35000), (7200, lat[1], lon[1], 35000)])
    assert len(read(east, west).pairs[0]) == pairs


@pytest.mark.parametrize(("late", "pairs"), [(219, 1), (221, 0), (-219, 1), (-221, 0)])
def test_in_trail_the_uncertainty_adds_to_the_time_of_five_miles(read, crossing, late, pairs):
    assert len(read(crossing("A"), crossing("B", late=late), uncertainty=3).pairs[0]) == pairs


def test_cruises_that_do_not_overlap_in_time_meet_within_the_uncertainty(read, flight):
    arrives = flight("A", [(0, 0, -1, 35000), (480, 0, 0, 35000)])
    leaves = flight("B", [(540, 0, 0, 35000), (1020, 1, 0, 35000)])
    assert [len(read(arrives, leaves, uncertainty=u).pairs[0]) for u in (0.99, 1)] == [0, 1]


@pytest.mark.parametrize(("middle_ft", "pairs"), [(35000, 1), (90000, 0)])
def test_nothing_is_flown_across_what_cleaning_dropped(read, flight, crossing, middle_ft, pairs):
    points = [(t, 0, t / 480, 35000 if t else middle_ft) for t in range(-480, 481, 120)]
    assert len(read(flight("A", points), crossing("B", track=0)).pairs[0]) == pairs


@pytest.mark.parametrize(
    ("about", "pairs"), [({"fl": 290}, 1), ({"fl": 280}, 0), ({"fl": 290, "ceiling_fl": 310}, 0)]
)
def test_only_flights_whose_ranges_meet_make_a_pair(read, crossing, about, pairs):
    assert len(read(crossing("A"), crossing("B", track=0, **about)).pairs[0]) == pairs


def test_too_many_pairs_are_refused(read, crossing, monkeypatch):
    monkeypatch.setenv("SKYOPT_MAX_PAIRS", "2")
    day = read(*(crossing(f"F{track}", track) for track in (0, 45, 90)))
    with pytest.raises(InputError, match="SKYOPT_MAX_PAIRS"):
        _ = day.pairs


def test_a_large_day_has_slightly_more_pairs_than_sampling_finds(shared):
    from skyopt_atm.levels import Levels

    day = Levels().read([shared / "cases/day-22453.csv.gz"], Levels.Options(uncertainty=1))
    assert len(day) == 22453
    assert 61513 <= len(day.pairs[0]) <= 61513 * 1.005


def test_far_too_many_pairs_are_refused_from_a_sample(monkeypatch):
    """The count in the message is an estimate, which stays under the true one."""
    flights, place = 4000, np.array([[3440.0, 0, 0]])
    origin, target = (np.repeat(place + np.array([0, y, 0]), flights, axis=0) for y in (0, 10))
    paths = Paths(np.arange(flights), np.zeros(flights), np.full(flights, 80.0), origin, target)
    levels = np.full(flights, 35)
    monkeypatch.setenv("SKYOPT_MAX_PAIRS", "1000000")
    with pytest.raises(InputError, match="SKYOPT_MAX_PAIRS") as refusal:
        detect(paths, levels, levels, 0)
    stated = int(re.search(r"([\d,]+) or more", str(refusal.value))[1].replace(",", ""))
    assert 4_000_000 < stated < flights * (flights - 1) / 2
