"""Networks built from traffic."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from skyopt import InputError, check_solution, solve_problem
from skyopt_atm.sectors import lattice
from tests.problems.sectors.sketch import flight, overflights, read, solve


@given(st.integers(0, 10**6))
def test_any_track_becomes_shortest_paths_that_join_up_and_stay_near_it(seed):
    rng = np.random.default_rng(seed)
    heading = np.cumsum(rng.normal(0, rng.choice([0.01, 0.2, 1]), 80)) + rng.uniform(0, 7)
    track = np.cumsum(np.column_stack([np.cos(heading), np.sin(heading)]) / 4, axis=0)
    paths = [path for path, _ in lattice.straighten(track)]
    for path, following in zip(paths, [*paths[1:], lattice.nearest_cells(track[-1:])], strict=True):
        assert np.hypot(*np.diff(lattice.centres(path), axis=0).T) == pytest.approx(1)
        east, up = path[-1] - path[0]
        assert len(path) - 1 == max(abs(east), abs(up), abs(east + up))
        assert path[-1].tolist() == following[0].tolist()
    apart = track[:, None] - lattice.centres(np.concatenate(paths))
    assert np.linalg.norm(apart, axis=2).min(axis=1).max() <= 1


def test_a_flight_that_doubles_back_is_split_and_reported():
    there_and_back = flight("A", [(6, 46), (8, 46), (6, 46)])
    instance = read(pd.concat([there_and_back, flight("B", [(7, 45), (7, 47)])]))
    assert [route.flights for route in instance.network.routes] == [2, 1]
    assert "1 that bend or double back" in instance.network.notes[-1]
    assert instance.graph.length_nm.min() >= 15
    halves = [shapely.box(-999, -999, 20, 999), shapely.box(20, -999, 999, 999)]
    counts = {"flights": 2, "flown_handovers": 2, "flown_reentries": 1}
    assert instance.tracks.measure(halves) == counts


@pytest.mark.parametrize(
    ("options", "west", "east"),
    [
        ({}, 2, 12),
        ({"since": "22:00", "until": "05:00"}, 10, 12),
        ({"until": "08:10"}, 2, 3),
        ({"area": (3, 45, 7, 47)}, 3, 7),
        ({"level_min": 150, "level_max": 200}, 6.5, 7),
    ],
)
def test_only_what_is_flown_in_the_area_band_and_period_counts(options, west, east):
    flights = [
        flight("morning", [(2, 46), (4, 46)]),
        flight("climbing", [(6, 46), (8, 46)], hour=9, feet=(10_000, 30_000)),
        flight("night", [(10, 46), (12, 46)], hour=23),
    ]
    instance = read(pd.concat(flights), **options)
    longitudes = instance.network.chart.to_degrees(instance.tracks.xy)[:, 0]
    assert (longitudes.min(), longitudes.max()) == pytest.approx((west, east), abs=0.03)


def test_an_empty_band_names_the_levels_that_are_flown():
    with pytest.raises(InputError, match="from FL350 to FL350"):
        read(overflights(2), level_max=100)


@pytest.mark.parametrize("longitude", [8, 180])
def test_sectors_from_traffic_cover_it_and_their_network_can_be_read_back(tmp_path, longitude):
    traffic = overflights(longitude=longitude)
    answer = solve(traffic, work_limit=1_000_000, sectors=4, level_min=245)
    answer.write(tmp_path)
    features = json.loads((tmp_path / "sectors.geojson").read_text())["features"]
    assert {(f["properties"]["level_min"], f["properties"]["level_max"]) for f in features} == {
        (245, 999)
    }
    shapes = [shapely.geometry.shape(feature["geometry"]) for feature in features]
    assert shapely.is_valid(shapes).all()
    places = traffic[["longitude", "latitude"]].to_numpy()
    assert (sum(shapely.intersects_xy(shape, places) for shape in shapes) == 1).all()
    used = tmp_path / "network-used.json"
    verdict = check_solution("sectors", used, solution=answer.solution, options={"sectors": 4})
    assert (list(verdict.violations), verdict.objective) == ([], answer.objective)


def test_slots_takes_the_sectors_as_its_airspace(tmp_path):
    traffic = overflights()
    sectors = solve(traffic, work_limit=1_000_000, sectors=4, level_min=245)
    sectors.write(tmp_path)
    below = flight("below", [(7, 46), (9, 46)], feet=(20_000, 20_000))
    capacities = tmp_path / "capacities.csv"
    capacities.write_text("sector,capacity\n" + "".join(f"{n},20\n" for n in (1, 2, 3, 4)))
    options = {"airspace": tmp_path / "sectors.geojson", "capacities": capacities}
    slots = solve_problem("slots", pd.concat([traffic, below]), options=options, method="fpfs")
    delays = slots.solution.set_index("flight_id")["delay_min"]
    # All fly at once, so each sector's capacity binds, but not for the flight under its floor.
    assert set(traffic["flight_id"]) <= set(delays.index)
    assert delays.max() >= 60
    assert delays.get("below", 0) == 0
