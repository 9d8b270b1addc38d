"""Generated days are seeded and plausible, and densified ones keep their originals."""

import numpy as np
import pandas as pd
import pytest

from skyopt import InputError
from skyopt_atm.levels import Levels
from skyopt_atm.levels.options import DayOptions
from skyopt_atm.levels.samples import write_day
from skyopt_atm.traffic.day import day_schedule, generate_day
from skyopt_atm.traffic.densify import densify
from skyopt_atm.traffic.reading import read_traffic


def test_a_seed_fixes_the_file(tmp_path):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        write_day(DayOptions(flights=50), seed, tmp_path / f"{name}.csv")
    a, b, c = ((tmp_path / f"{name}.csv").read_bytes() for name in "abc")
    assert a == b != c


def test_a_day_reads_back_whole_and_obeys_its_own_rules(tmp_path):
    write_day(DayOptions(flights=2000), 3, tmp_path / "day.parquet")
    day = Levels().read([tmp_path / "day.parquet"], Levels.Options())
    assert (len(day), day.no_cruise, day.warnings) == (2000, 0, ())
    assert (day.requested % 2 == day.eastbound).all()
    assert (1000 * day.requested <= day.fleet.ceiling_ft).all()
    s = day.traffic.segments
    assert 400 < np.median(3600 * s.length_nm / s.duration_s) < 490


def test_a_day_has_hubs_quiet_nights_and_spaced_departures():
    schedule = day_schedule(20_000, 0).sort_values("departure")
    assert set(schedule["origin"].value_counts().index[:3]) <= {"EHAM", "EDDF", "LTFM", "LFPG"}
    by_hour = schedule["departure"].dt.hour.value_counts()
    assert by_hour[8] > 5 * by_hour[0]
    assert schedule.groupby("origin")["departure"].diff().min() >= pd.Timedelta(seconds=45)


def test_flights_are_shared_between_the_days():
    departures = day_schedule(3000, 0, days=3)["departure"] + pd.Timedelta(hours=2)
    assert departures.dt.day.value_counts()[[28, 29, 30]].between(970, 1030).all()


def test_copies_follow_their_originals_at_another_time():
    traffic = generate_day(40, 0)
    denser = densify(traffic, 150, 0)
    tracks = dict(list(denser.to_table().groupby("flight_id")))
    assert len(tracks) == 100
    for name, original in traffic.to_table().groupby("flight_id"):
        assert tracks[name]["timestamp"].tolist() == original["timestamp"].tolist()
        copy = tracks[f"{name}+1"]
        same = ["latitude", "longitude", "altitude", "typecode"]
        assert copy[same].to_numpy().tolist() == original[same].to_numpy().tolist()
        [move] = set(copy["timestamp"].array - original["timestamp"].array)
        assert 600 <= abs(move.total_seconds()) <= 3600


def test_a_file_can_be_densified_again_and_again(tmp_path):
    path = tmp_path / "day.csv"
    write_day(DayOptions(flights=10), 0, path)
    for flights in (20, 40):
        write_day(DayOptions(traffic=path, densify=100), 0, path)
        assert len(read_traffic(path)) == flights


def test_an_absurd_size_is_refused():
    with pytest.raises(InputError, match="SKYOPT_MAX_FLIGHTS"):
        generate_day(10**10, 0)
