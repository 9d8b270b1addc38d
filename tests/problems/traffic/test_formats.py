"""The same flights give the same traffic in every format, and doubtful files get a message."""

import subprocess
import sys
from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from skyopt.errors import InputError
from skyopt.files import write_table
from skyopt_atm.traffic import airports, geometry
from skyopt_atm.traffic.options import TrafficOptions
from skyopt_atm.traffic.reading import read_traffic
from tests.problems.traffic.layouts import archive, opensky, so6

# Over midnight, over the antimeridian and near the pole, on a date that is ambiguous in numbers.
SCHEDULE = pd.DataFrame(
    {
        "flight_id": ["007", "4e1234", "NA"],
        "origin": ["LFPG", "PANC", "EGLL"],
        "destination": ["LIRF", "RJAA", "PAFA"],
        "departure": ["2024-04-03 23:20", "2024-04-03 08:00", "2024-04-03 10:00"],
        "typecode": ["A320", "B744", "B788"],
    }
)


@pytest.fixture(scope="module")
def table():
    return read_traffic(SCHEDULE).to_table()


ARCHIVE_FLIGHTS = pd.DataFrame(
    {
        "ECTRL ID": SCHEDULE["flight_id"],
        "ADEP": SCHEDULE["origin"],
        "ADES": SCHEDULE["destination"],
        "FILED OFF BLOCK TIME": "03-04-2024 08:00:00",
        "AC Type": SCHEDULE["typecode"],
        "Requested FL": 290,
    }
)


def assert_same(traffic, table):
    expected = read_traffic(table).segments
    np.testing.assert_allclose(astuple(traffic.segments), astuple(expected), rtol=0, atol=1e-9)


def read_lines(folder, lines):
    (folder / "day").write_text("\n".join(lines), encoding="utf-8")
    return read_traffic(folder / "day")


@pytest.mark.parametrize("suffix", [".csv.gz", ".parquet", ".json", ".xlsx"])
@pytest.mark.parametrize("layout", [pd.DataFrame, opensky, archive])
def test_tables_of_points_agree_in_any_order_of_rows(tmp_path, table, layout, suffix):
    write_table(tmp_path / f"day{suffix}", layout(table).sample(frac=1, random_state=1))
    traffic = read_traffic(tmp_path / f"day{suffix}")
    assert_same(traffic, table)
    assert not traffic.dropped


@pytest.mark.parametrize("blank", [" ", "   ", "\t", "\u00a0"])
def test_so6_agrees_in_any_order_of_lines(tmp_path, table, blank):
    traffic = read_lines(tmp_path, [line.replace(" ", blank) for line in so6(table)[::-1]])
    assert_same(traffic, table)
    assert traffic.formats == ("SO6",)
    about = ["flight_id", "origin", "destination", "typecode"]
    assert traffic.flights[about].to_dict("list") == SCHEDULE[about].to_dict("list")


def test_so6_segments_that_begin_together_are_read_alike_in_any_order(tmp_path, table):
    lines = so6(table) + so6(table.iloc[[1, 3]])
    for order in (lines, lines[::-1]):
        assert_same(read_lines(tmp_path, order), table)


def test_so6_passes_midnight_even_if_its_dates_do_not(tmp_path, table):
    assert_same(read_lines(tmp_path, [s.replace("240404", "240403") for s in so6(table)]), table)


def test_an_so6_segment_that_runs_backwards_is_not_a_day_long(tmp_path, table):
    lines = so6(table)
    fields = lines[-2].split()
    fields[4], fields[5] = fields[5], fields[4]
    traffic = read_lines(tmp_path, [*lines[:-2], " ".join(fields), lines[-1], lines[-1]])
    assert traffic.dropped == {"backwards": 1, "overlap": 1}


@pytest.mark.parametrize("row", [0, 3])
@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (" CALL", "", "has fewer"),
        (" CALL", " CALL ME", "21 cells"),
        ("CALL 24040", "CALL 24134", "YYMMDD"),
        ("CALL 24040", "CALL 69040", "since 1970"),
        ("A320 ", "A320 9", "HHMMSS"),
    ],
)
def test_a_damaged_so6_line_is_named_even_if_it_is_the_first(
    tmp_path, table, row, old, new, message
):
    lines = so6(table)
    lines[row] = lines[row].replace(old, new)
    with pytest.raises(InputError, match=f"row {row + 1}\\b.*{message}"):
        read_lines(tmp_path, lines)


@settings(max_examples=80)
@given(
    st.lists(
        st.tuples(
            st.integers(0, 3),
            st.integers(0, 19),
            st.sampled_from(
                ["", "0", "-1", "nan", "inf", "1e308", "999999", '"', "é", "1,5", "\n"]
            ),
        ),
        max_size=4,
    )
)
def test_any_damage_to_so6_gives_sound_segments_or_our_error(tmp_path_factory, table, damage):
    lines = [line.split() for line in so6(table.head(5))]
    for line, field, text in damage:
        lines[line][field] = text
    try:
        s = read_lines(tmp_path_factory.getbasetemp(), map(" ".join, lines)).segments
    except InputError:
        return
    assert np.isfinite(astuple(s)).all()
    assert (s.duration_s > 0).all()


def test_a_flight_goes_on_from_one_file_to_the_next(table):
    points = opensky(table)
    assert_same(read_traffic([points[20:], points[:21]]), table)


def test_an_airframe_starts_a_new_flight_after_half_an_hour(table):
    first = opensky(table[table["flight_id"] == "007"])
    later = first.assign(time=first["time"] + 86_400).drop(columns="lastposupdate")
    later.loc[[0, 3], "callsign"] = None
    assert list(read_traffic([first, later]).flights["flight_id"]) == ["007_4e1234", "007_4e1234_2"]


def test_the_archives_flights_are_joined_but_not_their_requested_level(table):
    points = archive(table)
    off_block = points[:1].assign(**{"Sequence Number": 0, "Time Over": "03-04-2024 23:05:00"})
    traffic = read_traffic([ARCHIVE_FLIGHTS[::-1], pd.concat([off_block, points])])
    assert_same(traffic, table)
    assert list(traffic.flights["typecode"]) == list(SCHEDULE["typecode"])
    assert traffic.flights["requested_fl"].isna().all()
    with pytest.raises(InputError, match="same month"):
        read_traffic([points, ARCHIVE_FLIGHTS.assign(**{"ECTRL ID": ["1", "2", "3"]})])


def test_the_archives_flights_alone_are_a_schedule():
    assert read_traffic(ARCHIVE_FLIGHTS).segments.end_ft.max() == 29_000


def test_a_schedule_is_flown_along_the_great_circle_in_its_own_time():
    row = {"origin": "cdg", "destination": "JFK", "departure": "2024-06-28T12:00+02:00"}
    s = read_traffic(pd.DataFrame([row | {"arrival": "2024-06-28T18:00Z", "rfl": 340}])).segments
    direct = geometry.distance_nm(*airports.positions(["LFPG"]), *airports.positions(["KJFK"]))
    assert s.length_nm.sum() == pytest.approx(direct[0])
    assert (s.duration_s.sum(), s.begin_ft[0], s.end_ft[-1]) == (8 * 3600, 0, 0)
    assert set(s.begin_ft[1:]) == {34_000}


def test_a_schedule_counts_and_names_what_cannot_be_flown():
    schedule = SCHEDULE.assign(destination=["XXXX", "PANC", "LFPG"]).drop(columns="flight_id")
    traffic = read_traffic(pd.concat([schedule, schedule[2:]]))
    assert (len(traffic), traffic.dropped) == (2, {"unknown_airport": 1, "no_route": 1})
    assert traffic.warnings[1] == "No position is known for XXXX."


def test_longitudes_may_run_to_360(table):
    assert_same(read_traffic(table.assign(longitude=table["longitude"] % 360)), table)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda t: t.drop(columns="altitude"), "no column 'altitude'"),
        (lambda t: t.drop(columns="flight_id"), "no column 'flight_id'"),
        (lambda t: t[:0], "no flights"),
        (lambda t: t[:1], "no flights are left"),
        (lambda t: t.assign(latitude=np.nan), "points without a valid position"),
        (lambda t: t.assign(requested_fl=35_000), "row 1, column 'requested_fl'"),
        (lambda t: t.assign(timestamp="9999-01-01"), "row 1, column 'timestamp'"),
        (lambda t: pd.DataFrame({"a": [1]}), "not traffic in a known format"),
        (lambda t: SCHEDULE.assign(arrival="2024-04-03 09:00"), "row 1.*not after the departure"),
        (lambda t: SCHEDULE.assign(flight_id="A"), "row 2.*in an earlier row"),
        (lambda t: SCHEDULE.assign(origin="XXXX"), "no flights are left.*XXXX"),
        (lambda t: [], "No traffic"),
    ],
)
def test_unusable_traffic_gets_its_reason(table, spoil, message):
    with pytest.raises(InputError, match=message):
        read_traffic(spoil(table))


def test_a_mistyped_mapping_is_not_ignored(table):
    with pytest.raises(InputError, match="has no column 'Cruise'"):
        read_traffic(table, TrafficOptions(column="requested_fl=Cruise"))


def test_a_mistyped_name_of_ours_gets_a_note(table):
    traffic = read_traffic(table.assign(Cruise=350), TrafficOptions(column="requested=Cruise"))
    assert "nearest name is 'requested_fl'" in traffic.warnings[0]


def test_codes_are_the_same_however_they_are_typed(table):
    typed = SCHEDULE.assign(origin=["lfpg", "PANC.", "\uff25\uff27\uff2c\uff2c"])
    assert list(read_traffic(typed).flights["origin"]) == list(SCHEDULE["origin"])


def test_a_schedule_may_have_a_column_of_altitudes():
    assert read_traffic(SCHEDULE.assign(altitude=0)).formats == ("schedule",)


def test_two_places_at_one_instant_are_read_alike_in_any_order(table):
    twice = pd.concat([table, table[2:3].assign(latitude=table["latitude"][2] + 0.01)])
    assert_same(read_traffic(twice[::-1]), twice)


def test_a_schedule_is_measured_before_it_is_flown(monkeypatch):
    monkeypatch.setenv("SKYOPT_MAX_SEGMENTS", "20")
    with pytest.raises(InputError, match="SKYOPT_MAX_SEGMENTS"):
        read_traffic(SCHEDULE)


def test_the_number_of_flights_is_limited(table, monkeypatch):
    monkeypatch.setenv("SKYOPT_MAX_FLIGHTS", "2")
    with pytest.raises(InputError, match="SKYOPT_MAX_FLIGHTS"):
        read_traffic(table)


def test_plugin_discovery_can_import_the_options_cheaply():
    code = "import sys, skyopt_atm.traffic.options; print({'pandas', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
