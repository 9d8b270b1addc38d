"""Airspace files, and the entries of trajectories into them."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely

from skyopt import InputError, check_solution, solve_problem
from skyopt_atm.slots import airspace as reader
from skyopt_atm.slots.crossing import compute_entries
from skyopt_atm.slots.problem import Slots
from skyopt_atm.traffic.day import generate_day
from skyopt_atm.traffic.reading import read_traffic

NOON_S = 1719576000


def read_airspace(path, named=(), unit=None):
    return reader.read_airspace(path, Slots.Options(airspace_property=named, airspace_unit=unit))


def box(west, east, south=-1, north=1):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def volume(*rings, **properties):
    geometry = {"type": "Polygon", "coordinates": list(rings)}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


@pytest.fixture
def saved(tmp_path):
    def save(*features):
        path = tmp_path / "airspace.geojson"
        path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        return path

    return save


def track(west, east, begin_fl=300, end_fl=300, name="F"):
    """Along the equator, at a degree in 10 minutes."""
    return pd.DataFrame(
        {
            "flight_id": name,
            "timestamp": [NOON_S, NOON_S + 600 * abs(east - west)],
            "latitude": 0.0,
            "longitude": [(lon + 180) % 360 - 180 for lon in (west, east)],
            "altitude": [100 * begin_fl, 100 * end_fl],
        }
    )


def stays(path, flight):
    e = compute_entries(read_traffic(flight), read_airspace(path))
    minutes = (np.round((each - NOON_S) / 60, 3).tolist() for each in (e.time_s, e.exit_s))
    return list(zip(e.sector_names[e.sector], *minutes, strict=True))


def test_flights_enter_by_the_side_and_through_the_floor(saved):
    low = volume(box(0, 2), sector="LOW", level_min=0, level_max=300)
    path = saved(low, volume(box(0, 2), sector="HIGH", level_min=300, level_max=999))
    assert stays(path, track(-0.5, 2.5, 200, 400)) == [("LOW", 5, 15), ("HIGH", 15, 25)]
    assert stays(path, track(0.5, 2.5)) == [("HIGH", 0, 15)]
    assert stays(path, track(0.5, 1.5, 200, 300)) == [("LOW", 0, 10)]


def test_volumes_of_one_sector_and_a_brief_absence_make_one_entry(saved):
    ring, narrow, wide = box(0, 2.5), box(0.2, 0.6, -0.5, 0.5), box(1, 1.6, -0.5, 0.5)
    path = saved(volume(ring, narrow, wide, name="A"), volume(box(2.4, 2.8), name="A"))
    assert stays(path, track(0, 2.9)) == [("A", 0, 10), ("A", 16, 28)]


def test_a_flight_along_a_border_is_in_one_sector_and_a_touch_is_no_entry(saved):
    corner = [[1.5, 0], [2, -1], [1, -1], [1.5, 0]]
    halves = volume(box(0, 1, 0, 1), code="N"), volume(box(0, 1, -1, 0), code="S")
    assert stays(saved(*halves, volume(corner, code="C")), track(0, 2)) == [("N", 0, 10)]


@pytest.mark.parametrize(
    "rings", [[box(179, -179)], [box(179, 181)], [box(179, 180), box(-180, -179)]]
)
def test_the_antimeridian_is_crossed_either_way(saved, rings):
    path = saved(*(volume(ring, sector="A") for ring in rings))
    for flight in (track(178.55, 181.45), track(181.45, 178.55)):
        assert stays(path, flight) == [("A", 4.5, 24.5)]


def test_a_bow_tie_is_repaired_with_both_its_halves(saved):
    path = saved(volume([[0, -0.5], [2, 1.5], [2, -0.5], [0, 1.5], [0, -0.5]], sector="A"))
    assert stays(path, track(-0.5, 2.4)) == [("A", 5, 10), ("A", 20, 25)]
    assert "1 invalid polygon had to be repaired" in " ".join(read_airspace(path).warnings)


@pytest.mark.parametrize(
    "properties",
    [
        {"sector": "A", "level_min": 195, "level_max": 999},
        {"elementary_sector": "A", "volume": "A1", "min_fl": "195", "max_fl": None},
        {"Name": " A ", "Lower": "FL 195", "Upper": "UNL"},
        {"IDENT": "A", "LOWERLIMIT": "19500", "LOWERUNIT": "FT", "UPPERLIMIT": "999"},
        {"designator": "A", "lower": 195.0, "upper": np.inf},
        {"code": "A", "lower": "5943.6 m", "upper": "FL999"},
    ],
)
def test_names_and_levels_are_found_under_their_usual_properties(saved, properties):
    found = read_airspace(saved(volume(box(0, 1), **properties)))
    assert (*found.names, *found.floor_ft.round(), *found.ceiling_ft) == ("A", 19_500, np.inf)


def test_other_properties_are_asked_for_and_can_be_named(saved):
    path = saved(volume(box(0, 1), centre="LF", label=7.0, bottom=100))
    with pytest.raises(InputError, match=r"'centre', 'label', 'bottom'.*--airspace-property name="):
        read_airspace(path)
    found = read_airspace(path, ["name=centre+label", "floor=bottom"])
    assert (*found.names, *found.floor_ft) == ("LF-7", 10_000)
    assert "no ceiling" in found.warnings[0]


def test_levels_without_a_unit_take_the_one_of_the_option(saved):
    found = read_airspace(saved(volume(box(0, 1), name="A", lower=500, upper="FL95")), unit="ft")
    assert (*found.floor_ft, *found.ceiling_ft) == (500, 9500)


def test_an_airspace_that_fits_the_traffic_only_when_swapped_is_asked_about(saved):
    options = {"airspace": saved(volume(box(-1, 1, 20, 30), name="A")), "capacity_ratio": 1}
    with pytest.raises(InputError, match=r"look swapped.*--airspace-axes lat-lon"):
        solve_problem("slots", track(21, 23), options=options, method="fpfs")
    options["airspace_axes"] = "lat-lon"
    assert solve_problem("slots", track(21, 23), options=options, method="fpfs").metrics["entries"]


def test_too_many_corners_are_refused_before_the_file_is_parsed(saved, monkeypatch):
    path = saved(volume(box(0, 1), name="A"))
    monkeypatch.setenv("SKYOPT_MAX_CORNERS", "5")
    assert read_airspace(path).names.tolist() == ["A"]
    monkeypatch.setenv("SKYOPT_MAX_CORNERS", "4")
    path.write_text(path.read_text()[:-1])
    with pytest.raises(InputError, match="SKYOPT_MAX_CORNERS"):
        read_airspace(path)


def test_centres_that_reuse_a_name_keep_their_sectors_apart(saved):
    path = saved(volume(box(0, 1), acc="X", code="A"), volume(box(5, 6), acc="Y", code="A"))
    assert read_airspace(path).names.tolist() == ["X-A", "Y-A"]
    assert "far apart share a name" in read_airspace(path, ["name=code"]).warnings[-1]


@pytest.mark.parametrize(
    ("feature", "words"),
    [
        (volume(box(0, 1), name="B", lower=300, upper=200), "floor is above its ceiling"),
        (volume(box(0, 1), name="B", lower="high"), "is not a level"),
        (volume(box(0, 1), name="B", lower=19500), "--airspace-unit ft"),
        (volume(box(0, 1)), "has no 'name'"),
        (volume(box(0, 400, 0, 400), name="B"), "not longitude and latitude"),
        (volume(box(0, 1, 100, 101), name="B"), "look swapped.*--airspace-axes lat-lon"),
        (volume(box(0, 1), name="B\0"), "is no name"),
        (volume(box(0, 10**400), name="B"), "no polygon"),
        (volume([[0, 0], "x"], name="B"), "no polygon"),
    ],
)
def test_a_bad_feature_is_named(saved, feature, words):
    with pytest.raises(InputError, match=f"feature 2.*{words}"):
        read_airspace(saved(volume(box(0, 1), name="A"), feature))


def test_stays_agree_with_positions_sampled_along_a_day_of_flights(saved):
    random, features = np.random.default_rng(0), []
    for number in range(8):
        angle, radius = np.linspace(0, 2 * np.pi, 14)[:-1], random.uniform(1, 6, 13)
        star = random.uniform((-2, 44), (14, 52)) + (radius * [np.cos(angle), np.sin(angle)]).T
        floor = int(random.integers(5, 33)) * 10 + 5
        features.append(volume(star.tolist(), sector=number, lower=floor, upper=floor + 100))
    airspace, traffic = read_airspace(saved(*features)), generate_day(150, 0)
    entries, pieces = compute_entries(traffic, airspace), traffic.segments.split(0.7)
    time_s, lat, lon, feet = pieces.at(0.5)
    ids = traffic.flights["flight_id"].to_numpy(object)
    assert len(entries) > 100
    for number, polygon in enumerate(airspace.polygon):
        inside = (airspace.floor_ft[number] <= feet) & (feet < airspace.ceiling_ft[number])
        inside[inside] = shapely.contains_xy(polygon, lon[inside], lat[inside])
        for flight in np.unique(pieces.flight[inside]):
            seen = time_s[inside & (pieces.flight == flight)]
            ours = (entries.flight_ids[entries.flight] == ids[flight]) & (entries.sector == number)
            in_s, out_s = entries.time_s[ours, None], entries.exit_s[ours, None]
            covers = (in_s - 1 <= seen) & (seen <= out_s + 1)
            assert covers.any(axis=0).all()
            is_long = (out_s - in_s > 20).ravel()
            assert np.abs(seen - in_s).min(axis=1)[is_long].max(initial=0) < 15


def test_trajectories_are_solved_and_their_entries_can_be_solved_again(saved, tmp_path):
    flights = pd.concat([track(0, 2, name="X"), track(0, 2, name="Y"), track(5, 6, name="Far")])
    path = saved(volume(box(1, 2), acc="LF", sector="A"), volume(box(8, 9), acc="LF", sector="B"))
    capacities = pd.DataFrame({"sector": ["LF-A", "B"], "capacity": 1})
    options = {"airspace": path, "capacities": capacities, "exempt": "Y"}
    answer = solve_problem("slots", flights, options=options, method="fpfs", config=False)
    assert dict(answer.solution.itertuples(index=False)) == {"X": 60, "Y": 0}
    assert answer.metrics["outside"] == 1
    entries = tmp_path / "entries.csv"
    entries.write_text(Slots().files(answer)["entries.csv"])
    verdict = check_solution("slots", entries, solution=answer.solution, options=options)
    assert (verdict.violations, verdict.objective) == ([], (60, 60))
    with pytest.raises(InputError, match="No flight enters a sector"):
        solve_problem("slots", track(5, 6), options=options, config=False)


def test_the_french_sectors(shared):
    airspace = read_airspace(shared / "data" / "france-sectors.geojson")
    assert len(airspace.names) == 168
    assert shapely.is_valid(airspace.polygon).all()
    assert airspace.aliases["LFBB-H1"] == "H1"
