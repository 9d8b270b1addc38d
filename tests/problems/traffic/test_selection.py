"""Time and area select whole flights, between their points too, or clip them."""

import pandas as pd
import pytest

from skyopt.errors import InputError
from skyopt.plugin.options import parse_options
from skyopt_atm.traffic.options import TrafficOptions
from skyopt_atm.traffic.reading import read_traffic
from skyopt_atm.traffic.selection import clip
from skyopt_atm.traffic.summary import extent

POINTS = pd.DataFrame(
    [
        ("equator", "2024-06-28 10:00", 0, 0),
        ("equator", "2024-06-28 12:00", 0, 14),
        ("night", "2024-06-28 23:30", 50, 175),
        ("night", "2024-06-29 00:30", 50, -175),
        ("polar", "2024-06-28 06:00", 80, 90),
        ("polar", "2024-06-28 09:00", 80, -90),
        ("week", "2024-07-05 10:00", 10, 0),
        ("week", "2024-07-05 11:00", 10, 7),
    ],
    columns=["flight_id", "timestamp", "latitude", "longitude"],
).assign(altitude=35_000)


def options(given):
    return parse_options(TrafficOptions, given, "traffic")


@pytest.mark.parametrize(
    ("given", "flights"),
    [
        ({"from": "2024-06-29"}, "night week"),
        ({"until": "2024-06-28T10:00"}, "polar"),
        ({"from": "2024-06-28T13:00+02:00", "until": "2024-06-28 11:01"}, "equator"),
        ({"from": "8:00", "until": "11:00"}, "equator polar"),
        ({"from": "11:00", "until": "24:00"}, "equator night"),
        ({"from": "22:00", "until": "06:00"}, "night"),
        ({"from": "2024-07-05", "until": "12:00"}, "week"),
        ({"area": "6,-1,6.1,1"}, "equator"),
        ({"area": "179,40,-179,60"}, "night"),
        ({"area": "-180,89,180,90"}, "polar"),
    ],
)
def test_flights_are_selected_whole(given, flights):
    traffic = read_traffic(POINTS, options(given))
    assert list(traffic.flights["flight_id"]) == flights.split()
    assert list(traffic.segments.flight) == list(range(len(traffic)))
    assert traffic.segments.duration_s.min() >= 3600


def test_a_flight_must_be_in_the_area_during_the_period():
    with pytest.raises(InputError, match=r"No flight is within.*from 2024-06-28T06:00:00Z"):
        read_traffic(POINTS, options({"area": "10,-1,12,1", "until": "2024-06-28 11:00"}))


def test_clipping_keeps_only_what_is_inside():
    s = clip(read_traffic(POINTS), options({"area": "2,-1,9,1", "until": "11:00"})).segments
    assert s.begin_lon[0] == pytest.approx(2, abs=1 / 60)
    assert s.end_lon[-1] == pytest.approx(7)
    assert s.joined[1:].all()


@pytest.mark.parametrize(
    "given",
    [
        {"from": "03/04/2024"},
        {"from": "2024-06-29", "until": "2024-06-28"},
        {"area": "1,2,3"},
        {"area": "0,50,10,40"},
        {"column": "latitude"},
        {"encoding": "klingon"},
    ],
)
def test_senseless_options_are_refused_by_name(given):
    with pytest.raises(InputError, match=next(iter(given))):
        options(given)


def test_the_summary_spans_the_antimeridian():
    words = extent(read_traffic(POINTS).take([1]).segments)
    assert words.endswith("until 2024-06-29T00:30:00Z, in the area 175,50,-175,50")
