"""Tables of entries and of capacities, the options, and the generator."""

import re

import numpy as np
import pytest

from skyopt import InputError, solve_problem
from skyopt_atm.slots.generator import generate_entries
from skyopt_atm.slots.options import EntriesOptions
from skyopt_atm.slots.problem import Slots

ENTRIES = "flight_id,sector,time\nF1,A,2024-06-28T12:00Z\nF2,A,2024-06-28T12:10Z\n"


@pytest.fixture
def read(tmp_path):
    def reader(entries=ENTRIES, capacities=None, **options):
        (tmp_path / "entries.csv").write_text(entries)
        if capacities is not None:
            (tmp_path / "capacities.csv").write_text(capacities)
            options["capacities"] = tmp_path / "capacities.csv"
        else:
            options.setdefault("capacity_ratio", 1)
        return Slots().read([tmp_path / "entries.csv"], Slots.Options(**options))

    return reader


def test_a_flight_counts_again_only_after_five_minutes_outside(read):
    stays = [("12:00:00", "12:20:00"), ("12:05:00", "12:06:00"), ("12:24:59", "12:30:00")]
    rows = [f"F,A,2024-06-28 {a},2024-06-28 {b}" for a, b in [*stays, ("12:35:00", "12:40:00")]]
    entries = read("flight_id,sector,time,exit_time\n" + "\n".join(reversed(rows))).entries
    assert (entries.time_s % 3600 / 60).tolist() == [0, 35]
    assert (entries.exit_s % 3600 / 60).tolist() == [30, 40]


@pytest.mark.parametrize("header", ["FIR ID", "AUA ID"])
def test_the_archive_is_read_day_first_without_its_pseudo_airspaces(read, header):
    instance = read(
        f'"ECTRL ID","Sequence Number","{header}","Entry Time","Exit Time"\n'
        '"1","0","TAXI_OUT","01-03-2019 10:00:00","01-03-2019 10:10:00"\n'
        '"1","1","LFFF","01-03-2019 10:10:00","01-03-2019 10:40:00"\n'
        '"1","2","ATC_UNK","01-03-2019 10:40:00","01-03-2019 10:50:00"\n'
        '"1","3","","01-03-2019 10:50:00","01-03-2019 10:55:00"\n'
        '"2","1","LFFF","02-03-2019 10:10:00","02-03-2019 10:40:00"\n',
        until="2019-03-02",
    )
    assert instance.entries.sector_names.tolist() == ["LFFF"]
    assert instance.entries.time_s.tolist() == [np.datetime64("2019-03-01T10:10:00").astype(int)]
    assert instance.warnings[0].endswith(": 3.")


def test_the_ratio_is_of_the_busiest_rolling_hour_rounded_up(read):
    minutes = [("A", 40 + n) for n in range(35)] + [("B", 2 * n) for n in range(46)] + [("C", 0)]
    rows = [f"F{n},{sector},{1719576000 + 60 * m}" for n, (sector, m) in enumerate(minutes)]
    table = "flight_id,sector,time\n" + "\n".join(rows)
    assert read(table, capacity_ratio=0.8).periods.capacity.tolist() == [28, 24, 12]
    assert read(table, capacity_ratio=0.75, min_capacity=0).periods.capacity.tolist() == [27, 23, 1]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("A,-1,,", "row 2, column 'capacity': '-1' is negative"),
        ("A,1,,\nAA,1,,", "row 3, column 'sector': 'AA' matches no sector of the input. Did you"),
        ("A,1,,\na,2,2024-06-28,", "row 3: this period of sector 'A' overlaps the one in row 2"),
        ("A,1,2024-06-28,2024-06-27", "row 2, column 'end': '2024-06-27' is not after the start"),
        ("A,,,", "row 2, column 'capacity'"),
        ("", "has no capacities"),
    ],
)
def test_bad_capacities_name_their_row(read, rows, words):
    with pytest.raises(InputError, match=re.escape(words)):
        read(capacities="sector,capacity,start,end\n" + rows)


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ("flight_id,sector,time\n", "there are no flights"),
        ("flight_id,zone,time\nF,A,2024-06-28\n", "--column sector=HEADER"),
        ("sector,capacity\nA,3\n", "Give it with --capacities"),
        ("flight_id,sector,time,exit_time\nF,A,2024-06-28,2024-06-27\n", "is before the entry"),
    ],
)
def test_bad_entries_say_what_to_do(read, entries, words):
    with pytest.raises(InputError, match=words):
        read(entries)


def test_likely_slips_are_warned_of(read):
    capacities = "sector,capacity,start,end\nA,3,2023-01-01,2023-01-02\n"
    warnings = " ".join(read(ENTRIES + "F2,B,2024-06-28T12:20Z", capacities, window=15).warnings)
    for words in ("are unlimited: B", "Check the dates", "close their sectors: A"):
        assert words in warnings


def test_spellings_of_one_sector_are_one_and_an_id_that_spans_days_is_warned_of(read):
    instance = read(ENTRIES + "F1,a,2024-06-29T12:00Z")
    assert instance.entries.sector_names.tolist() == ["A"]
    assert "spellings: a of A." in instance.warnings[0]
    assert "as one flight: F1." in instance.warnings[1]


def test_flights_are_exempt_by_column_by_name_or_by_file(read, tmp_path):
    marked = "flight_id,sector,time,exempt\nF1,A,2024-06-28,\nF2,A,2024-06-28,yes\n"
    assert read(marked).exempt.tolist() == read(exempt="F2").exempt.tolist() == [False, True]
    listed = tmp_path / "exempt.csv"
    for text in ("F2\n", "flight_id\nF2\n"):
        listed.write_text(text)
        assert read(exempt=listed).exempt.tolist() == [False, True]
    listed.write_text("flight_id\nF2\nF9\n")
    for given, words in ((listed, "row 3"), ("F9", "neither a flight")):
        with pytest.raises(InputError, match=words):
            read(exempt=given)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "There are no capacities"),
        ({"capacities": "c.csv", "capacity_ratio": 1}, "not both"),
        ({"step": 7}, "--window 60 must be a multiple of --step 7"),
        ({"stride": 90}, "longer than --window"),
        ({"overload": "nan"}, "or auto"),
        ({"capacity_ratio": 1, "area": "0,0,1,1"}, "--area needs trajectories"),
    ],
)
def test_options_that_make_no_sense_are_refused(day, queue, options, words):
    with pytest.raises(InputError, match=words):
        solve_problem("slots", day(queue(1), []).entries, options=options, config=False)


def test_times_decades_apart_cost_nothing(day):
    years = 60 * 24 * 365
    entries = [("X", "A", -50 * years), ("Y", "A", 0), ("Z", "A", 0)]
    assert day(entries, [("A", 1, -52 * years, 90 * years)]).solve("fpfs").objective == (60, 60)


def test_too_many_choices_are_refused(day, queue, monkeypatch):
    monkeypatch.setenv("SKYOPT_MAX_SLOT_CHOICES", "40")
    with pytest.raises(InputError, match="--max-delay 120 with --step 5 goes past the limit"):
        day(queue(2), [("A", 1)]).solve()


def test_the_generator_repeats_by_seed_and_gives_the_size_asked_for():
    options = EntriesOptions(flights=300, sectors=7)
    one, same, other = (generate_entries(options, seed) for seed in (1, 1, 2))
    assert np.array_equal(one.time_s, same.time_s)
    assert not np.array_equal(one.time_s, other.time_s)
    assert (len(one.flight_ids), len(set(one.sector))) == (300, 7)
    follows = np.diff(one.flight) == 0
    assert (one.exit_s[:-1] == one.time_s[1:])[follows].all()


@pytest.mark.parametrize("end", ["9999-12-31T23:59:59Z", "31/12/9999"])
def test_a_period_that_ends_in_the_year_9999_has_no_end(day, queue, tmp_path, end):
    (path := tmp_path / "capacities.csv").write_text(f"sector,capacity,end\nA,1,{end}\n")
    instance, _ = day(queue(1), []).read(capacities=path)
    assert instance.periods.end_s.tolist() == [float("inf")]
