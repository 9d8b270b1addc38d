"""Situations are read from tables, acrp-lib files and traffic, and bad ones are refused."""

import gzip

import numpy as np
import pandas as pd
import pytest

import skyopt
from skyopt import InputError
from skyopt_atm.traffic import geometry
from tests.problems.conflicts.situations import head_on, read, solve

DAT = """# Made up for this test
param d := 0.06;
param n := 2;  # aircraft
param radius := 2.00;
param v0 :=
2\t4.5
1\t5
;
param cap :=
1 3.14159265
2 1.57079633
;
"""


def saved(folder, text, name="case.dat", encoding="utf-8"):
    (folder / name).write_bytes(text.encode(encoding))
    return folder / name


def test_a_table_as_a_spreadsheet_saves_it(tmp_path):
    text = (
        "Sector 7, morning\r\n\r\nAircraft;X;Y;Altitude;Track;Ground Speed;Fixed\r\n"
        "007;-1,5;0;33000;90;450;yes\r\nZoë;40;2,25;34000;270;430,5;\r\n"
    )
    situation, _ = read(saved(tmp_path, text, "case.csv", "utf-16"))
    assert situation.names.tolist() == ["007", "Zoë"]
    assert situation.east.tolist() == [-1.5, 40]
    assert situation.speed_kt.tolist() == [450, 430.5]
    assert situation.fixed.tolist() == [True, False]


def test_other_headers_and_units():
    frame = head_on(altitude=[10_058, 10_363]).rename(columns={"track": "course"})
    situation, _ = read(frame, column={"track": "course"}, altitude_unit="m")
    assert situation.altitude_ft.tolist() == [33_000, 34_000]


@pytest.mark.parametrize(
    ("header", "values"), [("baroaltitude", [10_058, 10_363]), ("Flight Level", [330, 340])]
)
def test_a_header_may_name_the_unit(header, values):
    frame = head_on(altitude=values).rename(columns={"altitude": header})
    assert read(frame)[0].altitude_ft.tolist() == [33_000, 34_000]


def test_swapped_axes_are_asked_about_and_can_be_put_right():
    frame = head_on(x=[35, 36], y=[139, 140]).rename(columns={"x": "lon", "y": "lat"})
    with pytest.raises(InputError, match='--column "latitude=lon,longitude=lat"'):
        read(frame)
    situation, _ = read(frame, column="latitude=lon,longitude=lat")
    assert (situation.north.tolist(), situation.east.tolist()) == ([35, 36], [139, 140])


@pytest.mark.parametrize(
    ("columns", "unit"),
    [
        ({"groundspeed": 830}, "km/h"),
        ({"groundspeed": 230}, "m/s"),
        ({"track": [1.57, 4.71]}, "rad"),
    ],
)
def test_speeds_and_tracks_that_suggest_another_unit_are_warned_of(columns, unit):
    assert not read(head_on())[0].warnings
    assert f"look like {unit}" in read(head_on(**columns))[0].warnings[0]


def test_an_unknown_type_is_warned_of():
    assert "ZZZZ" in read(head_on(typecode=["ZZZZ", "a320"]))[0].warnings[0]


@pytest.mark.parametrize(
    ("frame", "words"),
    [
        (head_on()[:0], "has no aircraft"),
        (head_on(aircraft="A"), "row 2, column 'aircraft': 'A' is there twice"),
        (head_on(groundspeed=[450, 0]), "row 2, column 'groundspeed'.*30 and 1,200 knots"),
        (head_on(track=[90, np.nan]), "row 2, column 'track'"),
        (head_on(x=[1e9, 0]), "row 1, column 'x'"),
        (head_on(altitude=330), "--altitude-unit fl"),
        (head_on(altitude=[10_058, 10_363]), "look like metres.*--altitude-unit m"),
        (head_on().rename(columns={"altitude": "FL"}), "look like feet.*--altitude-unit ft"),
        (head_on().rename(columns={"altitude": "alt_m"}), "look like feet.*--altitude-unit ft"),
        (head_on(altitude=[33_000, np.inf]), "row 2, column 'altitude'"),
        (head_on().drop(columns="y"), "no column 'y'"),
        (head_on().rename(columns={"x": "longitude", "y": "lat"}).assign(lat=91), "-90 and 90"),
        (head_on(timestamp=["2024-06-28 10:00", "2024-06-28 10:01"]), "--at TIME"),
    ],
)
def test_a_bad_table_is_refused_with_the_cause(frame, words):
    with pytest.raises(InputError, match=words):
        read(frame)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"headings": "5,200"}, "0.1 to 80"),
        ({"horizon": 0}, "horizon"),
        ({"at": "noon"}, "14:30"),
        ({"area": "0,0,1,1"}, "--at TIME"),
        ({"column": "fixed=locked"}, "no column 'locked'"),
        ({"performance": "bada"}, "no performance model"),
    ],
)
def test_a_bad_option_is_refused_with_the_cause(options, words):
    with pytest.raises(InputError, match=words):
        skyopt.solve_problem("conflicts", head_on(), options=options, backend="cp")


def test_too_many_aircraft_are_refused(monkeypatch):
    monkeypatch.setenv("SKYOPT_MAX_AIRCRAFT", "1")
    with pytest.raises(InputError, match="SKYOPT_MAX_AIRCRAFT"):
        read(head_on())


@pytest.mark.parametrize(
    ("encoding", "end"), [("utf-8", "\r"), ("utf-8-sig", "\n"), ("utf-16", "\r\n")]
)
def test_acrp_units_angles_and_the_default_circle(tmp_path, encoding, end):
    situation, _ = read(saved(tmp_path, DAT.replace("\n", end), encoding=encoding))
    assert situation.east == pytest.approx([200, -200])
    assert situation.track_deg[0] == pytest.approx(270)
    assert np.cos(np.radians(situation.track_deg[1])) == pytest.approx(1)
    assert situation.speed_kt.tolist() == [500, 450]
    assert (situation.altitude_ft.tolist(), situation.separation_nm) == ([33_000, 33_000], 6)


def test_acrp_positions_and_levels_in_a_compressed_file_of_any_name(tmp_path):
    more = "param x0 := 1 0.5 2 -1;\nparam y0 := 1 0 2 2;\nparam nf := 3;\nparam l0 := 1 3 2 1;"
    (tmp_path / "case.txt.gz").write_bytes(gzip.compress((DAT + more).encode()))
    situation, _ = read(tmp_path / "case.txt.gz", separation=4)
    assert (situation.east.tolist(), situation.north.tolist()) == ([50, -100], [0, 200])
    assert (situation.altitude_ft.tolist(), situation.separation_nm) == ([35_000, 33_000], 4)


def test_acrp_parameters_in_one_table_and_comments_in_blocks(tmp_path):
    more = "/* param n := 3;\n */ param: y0 x0 :=\n2 2 -1\n1 0 0.5;\nparam other: 1 2 := 1 0 0;"
    situation, _ = read(saved(tmp_path, DAT + more))
    assert (situation.east.tolist(), situation.north.tolist()) == ([50, -100], [0, 200])


def test_acrp_separation_is_the_one_kept(tmp_path):
    path = saved(tmp_path, DAT.replace("1.57079633", "0"))
    assert solve(path, level_changes=0).metrics["min_separation_nm"] >= 6


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("1\t5\n", "", "line 5: param v0 must have a line"),
        ("4.5", "fast", "line 5: param v0 has 'fast'"),
        ("4.5", "450", "units of 100 kt"),
        ("2.00;", "2.00", "line 4: param radius must end with a semicolon"),
        ("param cap", "param hat", "no 'param cap"),
        ("n := 2", "n := 1e12", "SKYOPT_MAX_AIRCRAFT"),
        ("3.14159265", "180", "line 9: param cap looks like degrees"),
        ("2.00;", "1e308;", "line 4: param radius must be within"),
        ("2.00;", "2; param l0 default 2 := 1 1;", "line 4: param l0 must be written as"),
        ("2.00;", "2; param: x0 y0 := 1 0 0 2 0;", "line 4: param x0 is in a table"),
        ("param radius", "param n", "given twice"),
    ],
)
def test_a_bad_acrp_file_is_refused_with_the_cause(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        read(saved(tmp_path, DAT.replace(old, new)))


def traffic():
    """From 10:00 to 10:10: two that will meet, one that climbs, one low; and one an hour later."""
    flights = {
        "EAST": (0, (0, -2), (0, -0.75), (34_975, 34_975)),
        "WEST": (0, (0, 2), (0, 0.75), (35_025, 35_025)),
        "UP": (0, (5, 0), (6, 0), (20_000, 31_000)),
        "LOW": (0, (8, 0), (8.5, 0), (4000, 4000)),
        "LATER": (3600, (0, 0), (1, 0), (35_000, 35_000)),
    }
    done, start = np.linspace(0, 1, 61), pd.Timestamp("2024-06-28 10:00", tz="UTC")
    parts = []
    for name, (late_s, begin, end, feet) in flights.items():
        lat, lon = geometry.interpolate(*begin, *end, done)
        time = start + pd.to_timedelta((late_s + 600 * done).round(), "s")
        points = {"latitude": lat, "longitude": lon, "altitude": np.interp(done, [0, 1], feet)}
        parts.append(pd.DataFrame({"flight_id": name, "timestamp": time, **points}))
    return pd.concat(parts)


@pytest.mark.parametrize("at", ["10:05", "2024-06-28T10:05:00Z"])
def test_traffic_at_a_moment(at):
    situation, _ = read(traffic(), at=at)
    assert situation.names.tolist() == ["EAST", "UP", "WEST"]
    assert situation.east == pytest.approx([-1.375, 0, 1.375])
    assert situation.altitude_ft.tolist() == [35_000, 25_500, 35_000]
    assert situation.track_deg[[0, 2]] == pytest.approx([90, 270])
    assert situation.speed_kt == pytest.approx([450, 360, 450], rel=1e-3)
    assert [warning[-3:] for warning in situation.warnings] == [" 1.", " 1."]


@pytest.mark.parametrize("at", ["10:00", "10:10"])
def test_traffic_at_its_first_and_last_point_within_an_area(at):
    situation, _ = read(traffic(), at=at, area=(-3, -1, 0, 1))
    assert (situation.names.tolist(), situation.speed_kt.round().tolist()) == (["EAST"], [450])


def test_traffic_needs_a_moment_at_which_something_flies():
    with pytest.raises(InputError, match="--at TIME"):
        read(traffic())
    with pytest.raises(InputError, match=r"No aircraft .* at 10:30"):
        read(traffic(), at="10:30")
