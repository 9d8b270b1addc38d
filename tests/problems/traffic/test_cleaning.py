"""Cleaning drops the bad segment and nothing else, counts it, and leaves a gap."""

from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from skyopt_atm.traffic.reading import read_traffic

START = 1_719_585_000


def cruise(**changes):
    """Ten points ten seconds apart, northwards at 432 kt, with `column={row: value}` changed."""
    step = np.arange(10.0)
    points = pd.DataFrame({"flight_id": "A", "time": START + 10 * step, "lat": 45 + 0.02 * step})
    points = points.assign(lon=5.0, altitude=35_000.0, onground=False, lastposupdate=np.nan)
    for column, cells in changes.items():
        for row, value in cells.items():
            points.loc[row, column] = value
    return points


def missing(traffic):
    """The numbers of the points from which no segment leaves."""
    assert set(traffic.segments.duration_s) == {10}
    return sorted(set(range(9)) - set((traffic.segments.begin_s - START) / 10))


@pytest.mark.parametrize(
    ("changes", "dropped", "gap"),
    [
        ({}, {}, []),
        ({"altitude": {4: np.nan}}, {"no_altitude": 1}, [3, 4]),
        ({"lat": {4: 91}}, {"no_position": 1}, [3, 4]),
        ({"lon": {4: np.inf}}, {"no_position": 1}, [3, 4]),
        ({"time": {4: np.nan}}, {"no_time": 1}, [3, 4]),
        ({"onground": {0: True}}, {"on_ground": 1}, [0]),
        ({"flight_id": {9: ""}}, {"no_identity": 1}, [8]),
        ({"flight_id": {9: "B"}}, {"nothing_left": 1}, [8]),
        ({"lastposupdate": {3: START + 15, 4: START + 15}}, {"stale": 1}, [3, 4]),
        ({"lat": {4: 0}, "lon": {4: 0}}, {"too_fast": 2}, [3, 4]),
        ({"altitude": {4: 123_100}}, {"too_high": 2}, [3, 4]),
        ({"altitude": {4: -500}}, {"too_low": 2}, [3, 4]),
        ({"altitude": {4: 20_000}}, {"too_steep": 2}, [3, 4]),
        ({"altitude": {2: 20_000, 6: 20_000}}, {"too_steep": 4}, [1, 2, 5, 6]),
        ({"altitude": {4: 20_000, 5: 20_000}}, {"too_steep": 2, "spike": 1}, [3, 4, 5]),
        ({"lat": {3: 45.04, 4: 45.04}}, {"too_fast": 1, "frozen": 2}, [2, 3, 4]),
        ({"time": {9: START + 86_400}}, {"long_gap": 1}, [8]),
    ],
    ids=str,
)
def test_each_fault_is_dropped_counted_and_not_flown_across(changes, dropped, gap):
    traffic = read_traffic(cruise(**changes))
    assert (traffic.dropped, missing(traffic)) == (dropped, gap)


def test_the_gentle_side_of_a_spike_goes_too():
    points = cruise(altitude={4: 20_000}).drop(index=[5, 6, 7, 8])
    points.loc[9, ["time", "lat"]] = START + 640, 46.28
    traffic = read_traffic(points)
    assert (traffic.dropped, set(traffic.segments.begin_ft)) == (
        {"too_steep": 1, "spike": 1},
        {35_000},
    )


def test_a_second_row_for_the_same_instant_leaves_no_gap():
    traffic = read_traffic([cruise(), cruise(altitude={4: np.nan})])
    assert (traffic.dropped, missing(traffic)) == ({"repeated": 9, "no_altitude": 1}, [])
    assert traffic.warnings == (
        "Cleaning dropped 9 points given twice, 1 point without an altitude.",
    )


CELLS = st.dictionaries(st.integers(1, 7), st.sampled_from([np.nan, 0, 45.1, 36_000]), max_size=2)
TIMES = st.dictionaries(st.integers(1, 7), st.sampled_from([np.nan, START + 40]), max_size=2)


@settings(max_examples=40)
@given(CELLS, CELLS, TIMES)
def test_cleaned_traffic_is_orderly_and_reads_back_from_its_table(lat, altitude, time):
    traffic = read_traffic(cruise(lat=lat, altitude=altitude, time=time))
    s = traffic.segments
    assert (s.duration_s > 0).all()
    assert (s.begin_s[1:] >= s.end_s[:-1]).all()
    np.testing.assert_array_equal(astuple(read_traffic(traffic.to_table()).segments), astuple(s))


def test_nothing_is_dropped_from_a_sound_day(shared):
    traffic = read_traffic(shared / "cases" / "day-22453.csv.gz")
    assert (len(traffic), traffic.dropped) == (22_453, {})
