"""Another unit of altitude, or swapped axes, is noticed; sound traffic is left in peace."""

import numpy as np
import pytest

from skyopt.errors import InputError
from skyopt_atm.traffic import geometry
from skyopt_atm.traffic.day import generate_day
from skyopt_atm.traffic.options import TrafficOptions
from skyopt_atm.traffic.reading import read_traffic
from tests.problems.traffic.layouts import so6

PER_FOOT = {"ft": 1, "m": 0.3048, "fl": 0.01}
HEADERS = {"ft": "altitude", "m": "baroaltitude", "fl": "Flight Level"}
SWAP = "latitude=longitude,longitude=latitude"


@pytest.fixture(scope="module")
def day():
    return generate_day(120, seed=1).to_table()


def swapped(table):
    return table.rename(columns={"latitude": "longitude", "longitude": "latitude"})


def unrouted(table):
    return table.drop(columns=["origin", "destination"])


def cruises(table):
    return unrouted(table[table["altitude"] > 25_000])


def one_flight(table):
    return table[table["flight_id"] == table["flight_id"].iloc[0]]


def with_tracks(table):
    here, there = table[["latitude", "longitude"]], table[["latitude", "longitude"]].shift(-1)
    return table.assign(track=geometry.bearing(*here.to_numpy().T, *there.to_numpy().T))


@pytest.mark.parametrize("expected", HEADERS)
@pytest.mark.parametrize("unit", PER_FOOT)
def test_any_unit_under_the_header_of_another_is_noticed_and_settled(day, unit, expected):
    table = day.drop(columns="altitude")
    table[HEADERS[expected]] = day["altitude"] * PER_FOOT[unit]
    options = TrafficOptions()
    if unit != expected:
        with pytest.raises(InputError, match=f"If they are, give --altitude-unit {unit};"):
            read_traffic(table)
        options = TrafficOptions(altitude_unit=unit)
    feet = read_traffic(table, options).segments.end_ft
    np.testing.assert_allclose(feet, read_traffic(day).segments.end_ft)


@pytest.mark.parametrize("unit", PER_FOOT)
def test_a_header_may_state_its_unit(day, unit):
    table = day.drop(columns="altitude")
    table[f"Altitude ({unit})"] = day["altitude"] * PER_FOOT[unit]
    assert read_traffic(table).segments.end_ft.max() == pytest.approx(day["altitude"].max())


def test_slow_low_traffic_is_not_taken_for_metres(day):
    start = day["timestamp"].min()
    slow = day.assign(
        altitude=day["altitude"] * 0.31, timestamp=start + (day["timestamp"] - start) * 2
    )
    assert len(read_traffic(slow)) == 120


@pytest.mark.parametrize(
    ("keep", "reason"),
    [
        (lambda t: cruises(t).assign(longitude=t["longitude"] + 120), "past 90°"),
        (one_flight, "far from their airports"),
        (lambda t: with_tracks(cruises(t)), "do not follow their tracks"),
        (lambda t: unrouted(one_flight(t)), "come down where there is no airport"),
        (cruises, "few airports, and flights north and south are faster"),
    ],
)
def test_swapped_axes_are_refused_and_settled(day, keep, reason):
    table = keep(day)
    sound = read_traffic(table)
    assert not sound.notes
    with pytest.raises(InputError, match=f'{reason}.*--column "{SWAP}"'):
        read_traffic(swapped(table))
    settled = read_traffic(swapped(table), TrafficOptions(column=SWAP))
    assert not settled.notes
    np.testing.assert_array_equal(settled.segments.end_lat, sound.segments.end_lat)


def test_one_sign_alone_gives_a_note_that_the_option_takes_away(day):
    table = swapped(cruises(day[(day["latitude"] > 47) & (day["longitude"].between(0, 15))])[:6])
    assert "few airports" in read_traffic(table).notes[0]
    assert not read_traffic(table, TrafficOptions(column="latitude=latitude")).notes


def test_unusual_headers_that_are_mapped_the_wrong_way_round_get_a_note(day):
    table = day.rename(columns={"latitude": "Y", "longitude": "X"})
    assert not read_traffic(table, TrafficOptions(column="latitude=Y,longitude=X")).notes
    notes = read_traffic(table, TrafficOptions(column="latitude=X,longitude=Y")).notes
    assert notes[0].endswith('give --column "latitude=Y,longitude=X".')


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (swapped, "swapped"),
        (lambda t: t.assign(latitude=t.latitude / 60, longitude=t.longitude / 60), "in degrees"),
    ],
)
def test_so6_that_breaks_its_format_is_noticed_by_its_airports(tmp_path, day, spoil, fault):
    (tmp_path / "day").write_text("\n".join(so6(spoil(day[:40]))))
    with pytest.raises(InputError, match=f"positions look {fault}"):
        read_traffic(tmp_path / "day")
